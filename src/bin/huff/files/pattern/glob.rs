//! Matching text against `*`, `?` and `[…]`, all of which match a slash too.

use super::bracket::Bracket;

pub struct Glob(Vec<Token>);

enum Token {
    Literal(char),
    AnyOne,
    AnyRun,
    OneOf(Bracket),
}

impl Glob {
    pub fn new(pattern: &str) -> Self {
        let (mut characters, mut tokens) = (pattern.chars(), Vec::new());
        while let Some(character) = characters.next() {
            let rest = characters.as_str();
            let next_name = || rest.split('/').next().unwrap_or(rest);
            tokens.push(match character {
                '*' => Token::AnyRun,
                '?' => Token::AnyOne,
                '\\' => Token::Literal(characters.next().unwrap_or('\\')),
                '[' => Bracket::parse(rest).map_or(Token::Literal('['), |(bracket, after)| {
                    characters = after.chars();
                    Token::OneOf(bracket)
                }),
                // As in a path, `a/`, `a//b` and `a/./b` say no more than `a` and `a/b`.
                '/' if matches!(next_name(), "" | ".") => {
                    characters = rest[next_name().len()..].chars();
                    continue;
                }
                _ => Token::Literal(character),
            });
        }
        Self(tokens)
    }

    /// Whether it matches `path` from its start, up to its end or to a slash.
    pub fn covers(&self, path: &str) -> bool {
        let (mut tokens, mut rest) = (&self.0[..], path.chars());
        // Only the last star need ever take more, so the time is at most the product of the lengths.
        let mut last_star = None;
        loop {
            match tokens {
                [] if matches!(rest.clone().next(), None | Some('/')) => return true,
                [Token::AnyRun, after @ ..] => {
                    (tokens, last_star) = (after, Some((after, rest.clone())));
                }
                [token, after @ ..] if rest.next().is_some_and(|next| token.matches(next)) => {
                    tokens = after;
                }
                _ => {
                    let Some((after, untaken)) = &mut last_star else {
                        return false;
                    };
                    if untaken.next().is_none() {
                        return false;
                    }
                    (tokens, rest) = (after, untaken.clone());
                }
            }
        }
    }

    pub fn flaw(&self) -> Option<String> {
        self.0.iter().find_map(|token| match token {
            Token::OneOf(bracket) => bracket.flaw(),
            _ => None,
        })
    }
}

impl Token {
    fn matches(&self, character: char) -> bool {
        match self {
            Self::Literal(literal) => *literal == character,
            Self::AnyOne | Self::AnyRun => true,
            Self::OneOf(bracket) => bracket.matches(character),
        }
    }
}
