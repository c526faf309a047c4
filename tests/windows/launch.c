/* Runs a command with the kinds of handle that other programs give it. The pipes of wine's cmd are files.
 *
 *   launch pipes COMMAND     Its input and output are pipes, which lead from and to those of launch.
 *   launch named COMMAND     The same, but it must open \\.\pipe\in and \\.\pipe\out. Each connects once.
 *   launch console COMMAND   Its input and output are a console, whose first row is then printed.
 *   launch holding COMMAND   The file `held` is open meanwhile, as in a virus scanner.
 */
#include <windows.h>

#include <stdio.h>

enum { LAUNCH_FAILED = 99 };

static void check(BOOL is_done, const char *step) {
    if (!is_done) {
        fprintf(stderr, "launch: cannot %s: error %lu\n", step, GetLastError());
        ExitProcess(LAUNCH_FAILED);
    }
}

static void copy(HANDLE from, HANDLE to) {
    char buffer[1 << 16];
    DWORD count;
    while (ReadFile(from, buffer, sizeof buffer, &count, NULL) && count > 0) {
        if (!WriteFile(to, buffer, count, &count, NULL)) break;
    }
}

/* Connecting fails at once for a pipe that has its other end already, which does no harm. */
static DWORD WINAPI feed(void *pipe) {
    ConnectNamedPipe(pipe, NULL);
    copy(GetStdHandle(STD_INPUT_HANDLE), pipe);
    FlushFileBuffers(pipe);
    return CloseHandle(pipe);
}

static DWORD WINAPI drain(void *pipe) {
    ConnectNamedPipe(pipe, NULL);
    copy(pipe, GetStdHandle(STD_OUTPUT_HANDLE));
    return 0;
}

/* Returns the status of the command, and closes the two handles. */
static DWORD run(WCHAR *command, HANDLE input, HANDLE output, DWORD flags) {
    STARTUPINFOW start = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES, .hStdInput = input,
                          .hStdOutput = output, .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
    PROCESS_INFORMATION child;
    DWORD status;
    SetHandleInformation(input, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    SetHandleInformation(output, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    check(CreateProcessW(NULL, command, NULL, NULL, TRUE, flags, NULL, NULL, &start, &child), "start the command");
    CloseHandle(input);
    CloseHandle(output);
    WaitForSingleObject(child.hProcess, INFINITE);
    check(GetExitCodeProcess(child.hProcess, &status), "get the status");
    return status;
}

static HANDLE open_shared(const char *name, DWORD access) {
    DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    return CreateFileA(name, access, sharing, NULL, OPEN_EXISTING, 0, NULL);
}

static DWORD run_without_streams(WCHAR *command) {
    return run(command, open_shared("NUL", GENERIC_READ), open_shared("NUL", GENERIC_WRITE), 0);
}

/* Feeds and drains the two pipes, and returns the thread that ends when the output has. */
static HANDLE serve(HANDLE to_child, HANDLE from_child) {
    CreateThread(NULL, 0, feed, to_child, 0, NULL);
    return CreateThread(NULL, 0, drain, from_child, 0, NULL);
}

static DWORD with_pipes(WCHAR *command) {
    HANDLE input, to_child, from_child, output;
    check(CreatePipe(&input, &to_child, NULL, 0) && CreatePipe(&from_child, &output, NULL, 0), "make pipes");
    HANDLE draining = serve(to_child, from_child);
    DWORD status = run(command, input, output, 0);
    WaitForSingleObject(draining, INFINITE);
    return status;
}

static HANDLE named_pipe(const char *name, DWORD direction) {
    HANDLE pipe = CreateNamedPipeA(name, direction, PIPE_TYPE_BYTE, 1, 0, 0, 0, NULL);
    check(pipe != INVALID_HANDLE_VALUE, "make a named pipe");
    return pipe;
}

static DWORD with_named_pipes(WCHAR *command) {
    const char *out = "\\\\.\\pipe\\out";
    HANDLE draining = serve(named_pipe("\\\\.\\pipe\\in", PIPE_ACCESS_OUTBOUND), named_pipe(out, PIPE_ACCESS_INBOUND));
    DWORD status = run_without_streams(command);
    /* In case the command has not connected. */
    CloseHandle(open_shared(out, GENERIC_WRITE));
    WaitForSingleObject(draining, INFINITE);
    return status;
}

static DWORD with_console(WCHAR *command) {
    HANDLE printed = GetStdHandle(STD_OUTPUT_HANDLE);
    DWORD both = GENERIC_READ | GENERIC_WRITE, count;
    char row[80];
    /* A console without a window can only be had for a new process, so launch starts itself again. */
    if (!GetEnvironmentVariableA("LAUNCH_HAS_CONSOLE", NULL, 0)) {
        SetEnvironmentVariableA("LAUNCH_HAS_CONSOLE", "yes");
        return run(GetCommandLineW(), open_shared("NUL", GENERIC_READ), printed, CREATE_NO_WINDOW);
    }
    DWORD status = run(command, open_shared("CONIN$", both), open_shared("CONOUT$", both), 0);
    check(ReadConsoleOutputCharacterA(open_shared("CONOUT$", both), row, sizeof row, (COORD){0, 0}, &count), "read the console");
    WriteFile(printed, row, count, &count, NULL);
    return status;
}

static DWORD with_held_file(WCHAR *command) {
    check(open_shared("held", GENERIC_READ) != INVALID_HANDLE_VALUE, "open the file");
    return run_without_streams(command);
}

int wmain(int count, WCHAR **words) {
    check(count > 2, "run without a mode and a command");
    /* The command keeps its quotes. */
    WCHAR *mode = words[1], *command = wcsstr(GetCommandLineW(), mode) + wcslen(mode) + 1;
    if (!wcscmp(mode, L"pipes")) return with_pipes(command);
    if (!wcscmp(mode, L"named")) return with_named_pipes(command);
    if (!wcscmp(mode, L"console")) return with_console(command);
    check(!wcscmp(mode, L"holding"), "tell the mode");
    return with_held_file(command);
}
