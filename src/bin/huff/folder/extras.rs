//! Owners, ACLs and extended attributes in a member's headers, as GNU tar has them.

use std::io;

use tar::Header;

use super::{MAX_EXTENSION_BYTES, MAX_PATH, pax};
use crate::os::{Account, Acl, Extras, Owner, Role, path_from_bytes};

const ACCESS_ACL: &[u8] = b"SCHILY.acl.access";
const DEFAULT_ACL: &[u8] = b"SCHILY.acl.default";
const XATTR_PREFIX: &[u8] = b"SCHILY.xattr.";

/// A key ends at the first equals sign, so an attribute's name has these spelled out.
const ESCAPES: [(&[u8], &[u8]); 2] = [(b"%", b"%25"), (b"=", b"%3D")];

/// The largest id and the longest name that every tar can read from a header's own fields.
const MAX_FIELD_ID: u32 = 0o7777777;
const MAX_FIELD_NAME: usize = 31;

/// Fills in the owner's fields of `header`, and appends the records for the rest.
pub fn write(extras: &Extras, mode: u32, header: &mut Header, records: &mut Vec<u8>) {
    if let (Some(Owner { user, group }), Some(fields)) = (&extras.owner, header.as_gnu_mut()) {
        write_account((user, Role::User), ["uid", "uname"], &mut fields.uname, records);
        write_account((group, Role::Group), ["gid", "gname"], &mut fields.gname, records);
        header.set_uid(user.id.unwrap_or(0).into());
        header.set_gid(group.id.unwrap_or(0).into());
    }
    // Given a default list alone, bsdtar takes the mode from an access list that is empty.
    let plain = || extras.default_acl.is_some().then(|| Acl::from_mode(mode));
    for (key, acl) in
        [(ACCESS_ACL, &extras.acl.clone().or_else(plain)), (DEFAULT_ACL, &extras.default_acl)]
    {
        acl.iter().for_each(|acl| pax::append(records, key, acl.to_text().as_bytes()));
    }
    for (name, value) in &extras.xattrs {
        let key = [XATTR_PREFIX, &replace(name.as_encoded_bytes(), ESCAPES)].concat();
        pax::append(records, &key, value);
    }
}

/// Whether a reader would accept their records, beside the longest names.
pub fn fit(extras: &Extras) -> bool {
    let mut records = Vec::new();
    write(extras, 0, &mut Header::new_gnu(), &mut records);
    (records.len() + 3 * MAX_PATH) as u64 <= MAX_EXTENSION_BYTES
}

fn write_account(
    (account, role): (&Account, Role),
    [id_key, name_key]: [&str; 2],
    field: &mut [u8],
    records: &mut Vec<u8>,
) {
    let name = account.local_name(role).unwrap_or_default();
    if name.len() <= MAX_FIELD_NAME && name.is_ascii() {
        field[..name.len()].copy_from_slice(name.as_bytes());
    } else {
        pax::append(records, name_key.as_bytes(), name.as_bytes());
    }
    // A 0 with no name is what a member without an owner has.
    if let Some(id) = account.id.filter(|&id| id > MAX_FIELD_ID || id == 0 && name.is_empty()) {
        pax::append(records, id_key.as_bytes(), id.to_string().as_bytes());
    }
}

/// What the header's own fields say. Records may add to that.
pub fn from_fields(header: &Header) -> Extras {
    let account = |id: io::Result<u64>, name: Option<&[u8]>| Account {
        id: id.ok().and_then(|id| id.try_into().ok()),
        name: name.and_then(account_name),
    };
    let user = account(header.uid(), header.username_bytes());
    let group = account(header.gid(), header.groupname_bytes());
    let is_given =
        |account: &Account| account.name.is_some() || account.id.is_some_and(|id| id > 0);
    let owner = (is_given(&user) || is_given(&group)).then_some(Owner { user, group });
    Extras { owner, ..Extras::default() }
}

/// Passes over a record that is about something else.
pub fn read_record(extras: &mut Extras, key: &[u8], value: &[u8]) -> io::Result<()> {
    let id = || str::from_utf8(value).ok()?.parse().ok();
    let acl = || (!value.is_empty()).then(|| Acl::from_text(&String::from_utf8_lossy(value)));
    let root = || Owner::numbered(Some(0), Some(0));
    match key {
        b"uid" => extras.owner.get_or_insert_with(root).user.id = id(),
        b"gid" => extras.owner.get_or_insert_with(root).group.id = id(),
        b"uname" => extras.owner.get_or_insert_with(root).user.name = account_name(value),
        b"gname" => extras.owner.get_or_insert_with(root).group.name = account_name(value),
        ACCESS_ACL => extras.acl = acl().transpose()?,
        DEFAULT_ACL => extras.default_acl = acl().transpose()?,
        _ => {
            if let Some(name) = key.strip_prefix(XATTR_PREFIX) {
                let name = replace(name, ESCAPES.map(|(plain, escaped)| (escaped, plain)));
                extras.add_xattr(path_from_bytes(&name).into(), value.to_vec())?;
            }
        }
    }
    Ok(())
}

fn account_name(bytes: &[u8]) -> Option<String> {
    str::from_utf8(bytes).ok().filter(|name| !name.is_empty()).map(str::to_owned)
}

fn replace(mut rest: &[u8], pairs: [(&[u8], &[u8]); 2]) -> Vec<u8> {
    let mut replaced = Vec::new();
    while let Some(first) = rest.get(..1) {
        let pair = pairs.into_iter().find(|(old, _)| rest.starts_with(old));
        let (old, new) = pair.unwrap_or((first, first));
        replaced.extend(new);
        rest = &rest[old.len()..];
    }
    replaced
}
