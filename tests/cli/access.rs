//! No output lets in anyone whom its source kept out.

use crate::sandbox::{Sandbox, assert_has, has, has_attributes};

#[test]
fn setuid_and_setgid_are_not_stored_without_an_owner() {
    let script = "mkdir -m 2755 tree
                  echo >tree/program
                  chmod 6755 tree/program
                  ln tree/program tree/twin
                  huff c -c tree | huff d | tar tv | cut -c 2-10
                  huff c tree/program tree/twin -o two.huf
                  huff d -c two.huf | tar tv | cut -c 2-10";
    assert_eq!(Sandbox::new().ok(script).text(), "rwxr-xr-x\n".repeat(6));
}

#[test]
fn an_acl_that_stays_behind_leaves_a_mode_that_gives_nobody_more() {
    if !has_attributes() {
        return;
    }
    for (mode, entries, left) in [
        ("600", "u:1234:rw", "600"),
        ("640", "g:1234:rw", "640"),
        ("664", "u:1234:rw,m::r", "644"),
        ("644", "u:1234:-", "600"),
        ("644", "g:1234:-", "640"),
    ] {
        let script = format!(
            "umask 0
             mkdir tree
             echo >tree/f
             echo | huff >g.huf
             chmod {mode} tree/f g.huf
             setfacl -m {entries} tree/f g.huf
             huff c tree/f tree -C out
             huff d g.huf out/tree.huf -C out
             huff d -c out/tree.huf | tar xp -C tree
             stat -c %a out/{{f.huf,g,tree.huf,tree/f}} tree/tree/f"
        );
        assert_eq!(Sandbox::new().ok(&script).text(), format!("{left}\n").repeat(5), "{entries}");
    }
    let script = "mkdir -m 700 tree
                  setfacl -m u:1234:rwx tree
                  huff c tree
                  huff d tree.huf -o out
                  stat -c %a tree.huf out";
    assert_eq!(Sandbox::new().ok(script).text(), "600\n700\n");
}

#[test]
fn the_default_acl_of_the_target_lets_nobody_in() {
    if !has_attributes() {
        return;
    }
    let script = "umask 027
                  mkdir -p shared tree/sub
                  setfacl -d -m u:1234:rwx shared
                  echo >tree/sub/f
                  huff c tree tree/sub/f -C shared
                  huff d shared/*.huf
                  huff d --preserve shared/tree.huf -o shared/again
                  huff c -r tree -C shared/mirror
                  getfacl -Rs shared/{f,f.huf,tree,tree.huf,again,mirror/tree}
                  stat -c %a shared/{f,f.huf,tree.huf,tree/sub/f,tree/sub}";
    assert_eq!(Sandbox::new().ok(script).text(), "640\n640\n640\n640\n750\n");
}

#[test]
fn output_from_standard_input_is_like_the_shells() {
    if !has_attributes() {
        return;
    }
    Sandbox::new().ok("umask 022
                       setfacl -d -m u:1234:rw,g::-,o::- .
                       echo | huff -o ours
                       echo >shells
                       diff <(getfacl -c ours) <(getfacl -c shells)");
}

#[test]
fn an_archive_is_as_private_as_its_most_private_member() {
    for (change, mode) in [
        ("ln -s f tree/link", "644"),
        ("chmod 640 tree/sub/f", "640"),
        ("chmod 600 tree/sub/f", "600"),
        ("chmod 711 tree/sub", "600"),
        ("chmod 754 tree/sub", "640"),
        ("install -m 600 /dev/null tree/excluded", "644"),
    ] {
        let script = format!(
            "umask 022
             mkdir -p tree/sub
             touch a tree/sub/f
             {change}
             huff c tree --exclude excluded
             huff c a tree -o both.huf --exclude excluded
             stat -c %a tree.huf both.huf"
        );
        assert_eq!(Sandbox::new().ok(&script).text(), format!("{mode}\n{mode}\n"), "{change}");
    }
}

#[test]
fn mirrored_folders_and_the_output_of_a_fifo_are_as_private_as_their_sources() {
    let script = "umask 022
                  mkdir -p tree/shut/open
                  chmod 700 tree/shut
                  echo >tree/shut/open/f
                  huff c -r tree -C packed
                  huff d -r packed -C out
                  mkfifo -m 600 fifo
                  echo >fifo &
                  huff c fifo
                  huff c <(echo) -o unnamed.huf
                  stat -c %a packed packed/tree {.,out}/packed/tree/shut fifo.huf unnamed.huf";
    assert_eq!(Sandbox::new().ok(script).text(), "755\n755\n700\n700\n600\n644\n");
}

#[test]
fn a_private_folder_merged_into_an_open_one_gets_a_warning() {
    let ran = Sandbox::new().ok("umask 022
                                 mkdir -p tree/sub out/sub
                                 chmod 700 tree/sub
                                 huff c -c tree | huff d -o out");
    assert_has(&ran.stderr, &["out/sub: warning: keeps its mode 755", "700"]);
    assert_eq!(ran.stderr.matches("warning").count(), 1);
}

#[test]
fn another_group_gets_only_what_everyone_had() {
    let Some(sandbox) = Sandbox::for_root() else {
        return;
    };
    let script = "umask 022
                  install -o 65534 -g 1234 -m 640 /dev/null open
                  install -o 65534 -g 1234 -m 604 /dev/null shut
                  $AS_USER huff c open shut
                  mkdir tree
                  cp -a open tree
                  huff c tree
                  stat -c %a open.huf shut.huf tree.huf";
    assert_eq!(sandbox.ok(script).text(), "600\n600\n600\n");
}

#[test]
fn an_archive_goes_to_the_folders_owner_only_if_they_may_read_it_all() {
    let Some(sandbox) = Sandbox::for_root() else {
        return;
    };
    let script = "install -d -o 1234 tree
                  install -m 644 /dev/null tree/roots
                  huff c tree -o open.huf
                  chmod 600 tree/roots
                  huff c tree -o shut.huf
                  stat -c %u open.huf shut.huf";
    assert_eq!(sandbox.ok(script).text(), "1234\n0\n");
}

#[test]
fn a_source_whose_acl_cannot_be_read_gets_a_private_output() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::new();
    let script = "umask 022
                  mkdir tree
                  echo >tree/f
                  failing='strace -fqq -o /dev/null -e inject=fgetxattr:error=EIO:when=1'
                  $failing huff c tree/f -C .
                  $failing huff c tree || echo failed
                  huff d tree.huf -o out
                  stat -c %a f.huf tree.huf out";
    let ran = sandbox.ok(script);
    assert_eq!(ran.text(), "failed\n600\n600\n700\n");
    assert_has(&ran.stderr, &["f.huf: warning: made private", "tree: stored as private"]);
}
