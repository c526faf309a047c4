//! What the bar and SIGUSR1 count.

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, assert_has};

/// Runs `huff` into a pipe that nobody reads, until SIGUSR1 gives a line that has `wanted`, which it
/// returns. Then the output goes to `out`.
fn asked_while_stalled(sandbox: &Sandbox, huff: &str, wanted: &str) -> String {
    let ran = sandbox.ok(&format!(
        "rm -f pipe said && mkfifo pipe
         {huff} >pipe 2>said &
         exec 3<pipe
         # The first byte shows that the handler is there.
         head -c 1 <&3 >out
         until grep -m 1 '{wanted}' said; do
             kill -USR1 $!
             sleep 0.01
         done
         cat <&3 >>out
         wait $!"
    ));
    ran.text().trim_end().to_owned()
}

#[test]
fn work_that_is_read_but_not_written_is_not_done() {
    let sandbox = Sandbox::with("data", &samples::noise(4_000_000));
    sandbox.ok("mkdir tree && split -b 100K data tree/ && huff c -q data tree");
    sandbox.ok("huff c -q --classic data -o classic.huf");
    sandbox.write("text", &samples::text(4_000_000));
    sandbox.ok("huff c -q text");
    let untouched = "0.0 MB done of 4.0 MB (0 %), 4.0 MB read";
    for (huff, wanted, words, expected) in [
        ("huff -c -T2 data", "4.0 MB read", ["huff: data: ", untouched], "data.huf"),
        ("huff -T2 <data", "4.0 MB read", ["huff: standard input: ", untouched], "data.huf"),
        ("huff -dc -T2 text.huf", "MB", ["huff: text.huf: 0.0 MB done of", "(0 %)"], "text"),
        ("huff -c --classic data", "([56]. %)", ["huff: data: 2.", "of 4.0 MB"], "classic.huf"),
        ("huff -c tree", "MB", ["huff: tree: ", "MB done"], "tree.huf"),
    ] {
        assert_has(&asked_while_stalled(&sandbox, huff, wanted), &words);
        sandbox.ok(&format!("cmp out {expected}"));
    }
}

#[test]
fn a_question_does_not_disturb_a_wait_for_input() {
    let sandbox = Sandbox::new();
    let mut running = sandbox.spawn("exec huff c -o out 2>said");
    let input = running.child.stdin.take();
    sandbox.temporary();
    let id = running.child.id();
    sandbox.ok(&format!("until grep -qx 'huff: standard input: 0.0 MB done' said; do kill -USR1 {id}; sleep 0.01; done"));
    drop(input);
    running.finish(0);
    sandbox.ok("huff t out");
}

#[test]
fn the_bar_starts_at_nothing_and_moves_by_blocks() {
    let sandbox = Sandbox::with("data", &samples::text(8 * MIB));
    let bar = sandbox.ok("huff -9 -T2 -c --progress data >out").stderr;
    let percents = bar.split(" %").filter_map(|before| before.rsplit(' ').next()?.parse().ok());
    let percents: Vec<u32> = percents.collect();
    assert!(percents.is_sorted() && percents[0] == 0, "{percents:?}");
    assert!(percents.iter().all(|percent| percent % 50 == 0), "{percents:?}");
}
