//! `--preserve`, by itself and against other tars.

use std::io::Write;

use huff::{Encoder, FrameHeader};

use crate::sandbox::{Sandbox, assert_has, has, has_attributes};

/// `same A B` compares the owners, modes, ACLs and extended attributes of two trees or files.
const SAME: &str = r#"describe() {
    find "$1" | LC_ALL=C sort | while read -r path; do
        stat -c '%A %u %g' "$path"
        getfattr -hd -m - -e hex --absolute-names "$path" | sed 1d | LC_ALL=C sort
    done
}
same() { diff <(describe "$1") <(describe "$2") >&2; }"#;

const TREE: &str = "umask 022
                    mkdir -p tree/sub tree/bequest
                    cd tree
                    touch plain locked program sub/file
                    ln -s plain link
                    ln locked twin
                    setfattr -n user.binary -v 0x000a3d0aff locked
                    setfattr -n 'user.a=b%3D c' -v text sub
                    setfattr -n user.empty program
                    chmod 400 locked
                    chmod 6755 program
                    setfacl -m u:71234:rw,u:daemon:r,g:daemon:- locked
                    setfacl -m g:71234:rwx,d:u:71234:rx sub
                    chmod 2750 bequest
                    setfacl -dm u:71234:rx bequest
                    cd ..";

/// What only root can add. The attribute grants one capability.
const GIVE_AWAY: &str = "chown -h 3000000:daemon tree/link tree/sub
                         chown daemon:71234 tree/program
                         chmod 6755 tree/program
                         setfattr -hn trusted.note -v link tree/link
                         setfattr -n security.capability tree/program \
                             -v 0x0100000200200000000000000000000000000000";

/// One for a user, and one for root if the tests run as root.
fn with_trees() -> Vec<Sandbox> {
    if !has_attributes() {
        return Vec::new();
    }
    let (user, root) = (Sandbox::new(), Sandbox::for_root());
    user.ok(TREE);
    root.iter().for_each(|root| drop(root.ok(&format!("{TREE}\n{GIVE_AWAY}"))));
    [user].into_iter().chain(root).collect()
}

#[test]
fn a_tree_and_a_single_file_come_back_with_all_they_had() {
    for sandbox in with_trees() {
        let ran = sandbox.ok(&format!(
            "{SAME}
             huff c -q --preserve tree
             huff d -q --preserve tree.huf -o out
             same tree out
             huff -c --preserve tree | huff -dq --preserve -C piped
             same tree piped/tree
             huff d -q --preserve tree.huf -o part --member twin
             same tree/twin part/twin
             for file in locked program; do
                 huff -q --preserve tree/$file -C .
                 same tree/$file $file.huf
                 huff -dq --preserve --rm $file.huf
                 same tree/$file $file
             done"
        ));
        assert_eq!(ran.stderr, "");
    }
}

#[test]
fn nothing_of_it_comes_back_unless_both_directions_ask() {
    for sandbox in with_trees() {
        for (packing, unpacking) in [("--preserve", ""), ("", "--preserve")] {
            let script = format!(
                "rm -rf out
                 huff c -c {packing} tree | huff d {unpacking} -o out
                 getfattr -Rhd -m - out
                 find out ! -user $(id -u) -o ! -group $(id -g) -o -perm /6000
                 stat -c %a out/locked out/sub"
            );
            assert_eq!(sandbox.ok(&script).text(), "400\n755\n");
        }
    }
}

#[test]
fn other_tars_read_it() {
    if !has("bsdtar") || !has("busybox") {
        return;
    }
    for sandbox in with_trees() {
        sandbox.ok(&format!(
            "{SAME}
             # GNU tar 1.34 lets only root give attributes to a read-only file.
             chmod u+w tree/locked
             huff c -c --preserve tree | huff d >tree.tar
             mkdir gnu bsd busy
             tar xpf tree.tar -C gnu --acls --xattrs --xattrs-include='*'
             same tree gnu/tree
             bsdtar xpf tree.tar -C bsd
             same tree/program bsd/tree/program
             same tree/bequest bsd/tree/bequest
             # Newer ones take a folder's mode from this record, even if it is not there.
             grep -qa SCHILY.acl.access=user::rwx,group::r-x,other::--- tree.tar
             diff <(getfacl -c tree/{{locked,sub}}) <(getfacl -c bsd/tree/{{locked,sub}})
             busybox tar xf tree.tar -C busy
             diff -r tree busy/tree
             test $(stat -c %a busy/tree/locked) = 600"
        ));
    }
}

#[test]
fn it_reads_the_records_of_gnu_tar() {
    let mut frame = FrameHeader::default();
    frame.is_folder = true;
    for sandbox in with_trees() {
        for flags in ["--acls --xattrs", "--acls --xattrs --xattrs-exclude='system.*'"] {
            let mut encoder =
                Encoder::with_header(Vec::new(), &frame, &huff::Options::new()).unwrap();
            encoder.write_all(&sandbox.ok(&format!("tar c {flags} tree")).stdout).unwrap();
            sandbox.write("gnu.huf", &encoder.finish().unwrap());
            sandbox.ok(&format!(
                "{SAME}
                 rm -rf gnu plain
                 huff d --preserve gnu.huf
                 same tree gnu
                 huff d gnu.huf -o plain
                 test $(stat -c %a plain/locked) = 400"
            ));
        }
    }
}

#[test]
fn a_user_who_cannot_restore_the_owner_is_told_and_gets_no_setuid() {
    let Some(sandbox) = Sandbox::for_root().filter(|_| has_attributes()) else {
        return;
    };
    sandbox.ok("mkdir tree
                install -o 1234 -g 1234 -m 6750 /dev/null tree/program
                install -g 1234 -m 640 /dev/null tree/listed
                setfacl -m u:71234:r tree/listed
                install -m 644 /dev/null roots
                huff c --preserve tree
                chmod 644 tree.huf");
    let ran = sandbox.ok("$AS_USER huff d --preserve tree.huf -o out
                          $AS_USER huff c --preserve --rm roots
                          stat -c %a out/program roots
                          getfacl -cn out/listed | xargs");
    assert_eq!(ran.text(), "700\n644\nuser::rw- user:71234:r-- group::--- mask::r-- other::---\n");
    assert_has(&ran.stderr, &["cannot keep its owner", "2 more", "roots: warning: not removed"]);
    let ran = sandbox.exits(1, "$AS_USER huff d --preserve --rm tree.huf -o again");
    assert_has(&ran.stderr, &["tree.huf: not removed"]);
}

#[test]
fn a_refused_attribute_or_acl_is_named_and_widens_nothing() {
    if !has("strace") {
        return;
    }
    for sandbox in with_trees() {
        let ran = sandbox.ok("huff c --preserve tree
                              strace -fqq -o /dev/null -e inject=fsetxattr:error=EOPNOTSUPP \
                                  huff d --preserve tree.huf -o out
                              stat -c %a out/locked out/sub");
        assert_eq!(ran.text(), "400\n755\n");
        assert_has(&ran.stderr, &["out/locked: warning: cannot keep its ACL", "user.binary"]);
    }
}
