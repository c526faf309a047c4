//! Users and groups, which an archive knows by number, by name or by both.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::Hash;

/// A look-up may ask a server, so answers are kept. An archive can make up any number of names,
/// while a real tree has far fewer owners than this.
const MOST_REMEMBERED: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    User,
    Group,
}

#[derive(Clone, Default)]
pub struct Account {
    pub id: Option<u32>,
    pub name: Option<String>,
}

/// A file's user and group.
#[derive(Clone, Default)]
pub struct Owner {
    pub user: Account,
    pub group: Account,
}

type Answers<K, V> = RefCell<HashMap<(Role, K), Option<V>>>;

thread_local! {
    static NAMES: Answers<u32, String> = Answers::default();
    static IDS: Answers<String, u32> = Answers::default();
}

impl Account {
    pub fn numbered(id: Option<u32>) -> Self {
        Self { id, name: None }
    }

    /// What this machine calls its number.
    pub fn local_name(&self, role: Role) -> Option<String> {
        let id = self.id?;
        NAMES.with(|names| remember(names, (role, id), || super::name_of_account(role, id)))
    }

    /// Its number on this machine. As in tar, a name that is known here comes first.
    pub fn local_id(&self, role: Role) -> Option<u32> {
        let by_name = |name: &String| {
            IDS.with(|ids| remember(ids, (role, name.clone()), || super::id_of_account(role, name)))
        };
        // To the system, the greatest number means "leave it as it is".
        self.name.as_ref().and_then(by_name).or(self.id).filter(|&id| id != u32::MAX)
    }
}

impl Owner {
    pub fn numbered(user: Option<u32>, group: Option<u32>) -> Self {
        Self { user: Account::numbered(user), group: Account::numbered(group) }
    }

    pub fn local_ids(&self) -> (Option<u32>, Option<u32>) {
        (self.user.local_id(Role::User), self.group.local_id(Role::Group))
    }
}

fn remember<K: Eq + Hash, V: Clone>(
    answers: &Answers<K, V>,
    question: (Role, K),
    look_up: impl FnOnce() -> Option<V>,
) -> Option<V> {
    let mut answers = answers.borrow_mut();
    if answers.len() > MOST_REMEMBERED {
        answers.clear();
    }
    answers.entry(question).or_insert_with(look_up).clone()
}
