//! Limits on memory: `--memlimit`, `ulimit` and cgroups.

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, assert_has, can_unshare, has};

/// Has a block for each of several threads, and for each of several models.
fn with_data() -> Sandbox {
    let kinds = [samples::text, samples::table, samples::log, samples::packets, samples::noise];
    let sandbox = Sandbox::with("data", &kinds.map(|kind| kind(3 * MIB)).concat());
    sandbox.ok("mkdir tree && cp data tree && split -b 1M data tree/ && huff c -q data tree");
    sandbox
}

/// The figure that an error gives, in MiB.
fn needed_by(said: &str) -> u64 {
    let (_, rest) = said.split_once("needs up to ").unwrap_or_else(|| panic!("{said}"));
    rest.split_once(" MiB").unwrap().0.parse().unwrap()
}

#[test]
fn threads_are_fitted_to_a_limit_and_the_bytes_stay_the_same() {
    let sandbox = with_data();
    for (before, flag) in [("ulimit -d 48000", ""), ("ulimit -v 90000", ""), ("", "--memlimit 47M")]
    {
        sandbox.ok(&format!(
            "{before}
             huff -c -T8 {flag} data | cmp - data.huf
             huff -c -T8 {flag} tree | cmp - tree.huf
             huff -dc -T8 {flag} data.huf | cmp - data"
        ));
    }
    sandbox.write("text", &samples::text(MIB).repeat(9));
    sandbox.ok("huff -e text && ulimit -d 90000 && huff -ec -T8 text | cmp - text.huf");
}

#[test]
fn what_cannot_fit_is_told_a_figure_that_is_enough() {
    let sandbox = with_data();
    sandbox
        .ok("huff c -q --long=16M data -o long.huf && huff c -q --base data tree/aa -o patch.huf");
    sandbox.ok("head -c 4M data >start && huff c -qe start");
    for command in [
        "huff c -9 -T8 data -o out",
        "huff c -e -T8 start -o out",
        "huff c -9 -T8 tree -o out",
        "huff c -T8 --long=16M data -o out",
        "huff c -T8 --base tree.huf data -o out",
        "huff d -T8 start.huf -o out",
        "cat long.huf | huff d -T8 -o out",
        "huff t -T8 start.huf",
    ] {
        let mut needed = 0;
        for script in [
            format!("{command} --memlimit 1K"),
            format!("{command} --memlimit 16M"),
            format!("ulimit -d 16000; {command}"),
        ] {
            let said = sandbox.fails(&script, &["out of memory"]).stderr;
            assert!(!said.contains("cannot"), "{said}");
            needed = needed_by(&said);
        }
        sandbox.ok(&format!("{command} --memlimit {needed}M && rm -f out"));
    }
}

#[test]
fn a_tree_that_cannot_fit_leaves_nothing_and_the_next_file_goes_on() {
    let sandbox = with_data();
    sandbox.ok("rm -r tree data && echo small | huff >small.huf");
    let said = sandbox.exits(1, "ulimit -d 9000; huff d tree.huf small.huf").stderr;
    assert_has(&said, &["tree.huf: out of memory"]);
    assert_eq!(sandbox.names(), ["data.huf", "small", "small.huf", "tree.huf"]);
}

/// A command that runs `huff` where its cgroup seems to allow that much, in both versions.
fn in_cgroup(bytes: usize, huff: &str) -> String {
    format!(
        "unshare -Urm bash -ec 'mount -t tmpfs none /sys/fs/cgroup
                                mkdir /sys/fs/cgroup/memory
                                echo {bytes} | tee /sys/fs/cgroup/memory{{.max,/memory{{,.memsw}}.limit_in_bytes}}
                                echo 0 >/sys/fs/cgroup/memory.swap.max
                                {huff}'"
    )
}

#[test]
fn a_cgroup_is_a_limit_too() {
    if !can_unshare() || !has("strace") {
        return;
    }
    let sandbox = with_data();
    let started_threads = |bytes, flag| {
        let huff = format!("strace -fo calls -e clone,clone3 huff c -fq -T3 {flag} data -o out");
        sandbox.ok(&format!("{} && cmp out data.huf", in_cgroup(bytes, &huff)));
        String::from_utf8_lossy(&sandbox.read("calls")).matches("CLONE_THREAD").count()
    };
    assert_eq!([60, 120, 1000].map(|size| started_threads(size * MIB, "")), [0, 1, 2]);
    assert_eq!(started_threads(16 * MIB, "--memlimit 0"), 2);
    sandbox.fails(
        &in_cgroup(20 * MIB, "huff c -fe -T1 data"),
        &["data: out of memory", "needs up to"],
    );
}

#[test]
fn every_command_ends_with_a_status_under_any_limit() {
    let sandbox = with_data();
    sandbox.ok("head -c 5M data >start && huff c -q start");
    for command in [
        "huff c -c tree",
        "cat data | huff c --classic",
        "huff d -c --salvage start.huf",
        "huff d -c --member data tree.huf",
        "cat tree.huf | huff list -v",
        "huff list -vv start.huf",
        "huff explain start",
        "huff train -f start -o table",
    ] {
        sandbox.ok(&format!(
            "for limit in {{3..39..4}}; do
                 (ulimit -d ${{limit}}000; {command}) >/dev/null 2>said || grep -q '^huff: .*out of memory' said || (cat said >&2; false)
             done"
        ));
    }
}
