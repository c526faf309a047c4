//! Bracket expressions, such as `[a-z]`, `[!0-9_]` and `[[:upper:]]`.

type Class = fn(char) -> bool;

/// POSIX's classes, as a UTF-8 locale extends them.
const CLASSES: [(&str, Class); 12] = [
    ("alnum", char::is_alphanumeric),
    ("alpha", |character| character.is_alphanumeric() && !character.is_ascii_digit()),
    ("blank", |character| matches!(character, ' ' | '\t')),
    ("cntrl", char::is_control),
    ("digit", |character| character.is_ascii_digit()),
    ("graph", is_visible),
    ("lower", char::is_lowercase),
    ("print", |character| !character.is_control()),
    ("punct", |character| is_visible(character) && !character.is_alphanumeric()),
    ("space", char::is_whitespace),
    ("upper", char::is_uppercase),
    ("xdigit", |character| character.is_ascii_hexdigit()),
];

fn is_visible(character: char) -> bool {
    !character.is_control() && !character.is_whitespace()
}

pub struct Bracket {
    is_negated: bool,
    items: Vec<Item>,
}

enum Item {
    Range(char, char),
    Class(Class),
    /// A class or collating symbol, as it was written, that has no meaning.
    Unknown(String),
}

impl Bracket {
    /// Reads what follows a `[`, and gives the rest of the text. Nothing means it is never closed.
    pub fn parse(text: &str) -> Option<(Self, &str)> {
        let negated = text.strip_prefix(['!', '^']);
        let (mut rest, mut items) = (negated.unwrap_or(text), Vec::new());
        // A `]` that comes first is an item.
        loop {
            let (item, after) = first_item(rest)?;
            items.push(item);
            if let Some(after) = after.strip_prefix(']') {
                return Some((Self { is_negated: negated.is_some(), items }, after));
            }
            rest = after;
        }
    }

    /// As in tar, the items are tried in order, and to reach an unknown one is to fail.
    pub fn matches(&self, character: char) -> bool {
        let verdict = |item: &Item| match item {
            Item::Range(low, high) => {
                (low..=high).contains(&&character).then_some(!self.is_negated)
            }
            Item::Class(holds) => holds(character).then_some(!self.is_negated),
            Item::Unknown(_) => Some(false),
        };
        self.items.iter().find_map(verdict).unwrap_or(self.is_negated)
    }

    /// Names an item that can match nothing, and so is a slip.
    pub fn flaw(&self) -> Option<String> {
        self.items.iter().find_map(|item| match item {
            Item::Range(low, high) if low > high => {
                Some(format!("the range {low}-{high} runs backwards"))
            }
            Item::Unknown(written) => Some(format!("{written} is no class or character")),
            _ => None,
        })
    }
}

fn first_item(text: &str) -> Option<(Item, &str)> {
    let is_word = |name: &str| name.bytes().all(|letter| letter.is_ascii_lowercase());
    if let Some((name, rest)) = enclosed(text, "[:", ":]").filter(|(name, _)| is_word(name)) {
        let class = CLASSES.iter().find(|(known, _)| *known == name);
        let unknown = || Item::Unknown(format!("[:{name}:]"));
        return Some((class.map_or_else(unknown, |&(_, holds)| Item::Class(holds)), rest));
    }
    if let Some((name, rest)) = enclosed(text, "[=", "=]")
        && let Some(character) = only_character(name)
    {
        return Some((Item::Range(character, character), rest));
    }
    let (low, rest) = range_end(text)?;
    let (high, rest) = match rest.strip_prefix('-').filter(|after| !after.starts_with(']')) {
        Some(after) => range_end(after)?,
        None => (low, rest),
    };
    let item = match (low, high) {
        (Ok(low), Ok(high)) => Item::Range(low, high),
        (Err(name), _) | (_, Err(name)) => Item::Unknown(format!("[.{name}.]")),
    };
    Some((item, rest))
}

/// One character: plain, quoted, or as the collating symbol `[.c.]`. The error is a longer symbol.
fn range_end(text: &str) -> Option<(Result<char, &str>, &str)> {
    if let Some((name, rest)) = enclosed(text, "[.", ".]") {
        return Some((only_character(name).ok_or(name), rest));
    }
    let mut characters = text.strip_prefix('\\').unwrap_or(text).chars();
    Some((Ok(characters.next()?), characters.as_str()))
}

fn enclosed<'a>(text: &'a str, open: &str, close: &str) -> Option<(&'a str, &'a str)> {
    text.strip_prefix(open)?.split_once(close)
}

fn only_character(text: &str) -> Option<char> {
    text.parse().ok()
}
