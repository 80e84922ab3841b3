//! What a finding is about, and messages that keep those subjects apart from their wording.
//!
//! Subjects hold names, not ids: a finding outlives its netlist, and scenarios have different ones.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    Net(String),
    /// A package's name, and the number of its pin.
    Pin(String, String),
    /// A package, or a group of like packages.
    Package(String),
    Rule(RuleName),
    /// A scenario and, if it is a script, the line.
    Step(String, Option<usize>),
    /// Whatever drives a net from outside the board.
    Bench,
    /// The two sides of a bus fight. Made by [`Subject::fight`].
    Fight(Box<[Subject; 2]>),
    /// A subject with a remark in brackets. Made by [`Subject::noting`].
    Noted(Box<Subject>, String),
    /// The same with where it is drawn, which a cause leaves out. Made by [`Subject::drawn_at`].
    Drawn(Box<Subject>, String),
    /// What is on no schematic, such as a type of part or a peripheral.
    Other(String),
}

impl Subject {
    /// The same fight, whichever side is given first.
    pub fn fight(mut sides: [Self; 2]) -> Self {
        sides.sort_by_key(Self::to_string);
        Self::Fight(Box::new(sides))
    }

    /// Adds a remark, such as a value: `R1 (4k7)`.
    pub fn noting(self, remark: impl fmt::Display) -> Self {
        Self::Noted(Box::new(self), remark.to_string())
    }

    /// Adds where it is drawn: `U1.4 (ram.rs:12)`.
    pub fn drawn_at(self, origin: impl fmt::Display) -> Self {
        Self::Drawn(Box::new(self), origin.to_string())
    }

    pub fn without_remark(&self) -> &Self {
        if let Self::Noted(subject, _) | Self::Drawn(subject, _) = self { subject } else { self }
    }
}

/// Baselines store these spellings, so they must not change.
impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Net(name) | Self::Package(name) | Self::Other(name) | Self::Step(name, None) => {
                f.write_str(name)
            }
            Self::Pin(package, pin) => write!(f, "{package}.{pin}"),
            Self::Rule(name) => name.fmt(f),
            Self::Step(script, Some(line)) => write!(f, "{script}:{line}"),
            Self::Bench => f.write_str("the bench"),
            Self::Fight(sides) => write!(f, "{} {}", sides[0], sides[1]),
            Self::Noted(subject, remark) | Self::Drawn(subject, remark) => {
                write!(f, "{subject} ({remark})")
            }
        }
    }
}

/// `tRP` for a rule of any part, or `tRP@E6` for that of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RuleName {
    pub symbol: String,
    pub part: Option<String>,
}

impl RuleName {
    pub fn new(symbol: &str, part: &str) -> Self {
        Self { symbol: symbol.to_owned(), part: Some(part.to_owned()) }
    }

    pub fn parse(text: &str) -> Self {
        match text.split_once('@') {
            Some((symbol, part)) => Self::new(symbol, part),
            None => Self { symbol: text.to_owned(), part: None },
        }
    }

    /// Whether a user who typed this name means that rule. Case does not matter.
    pub fn matches(&self, symbol: &str, part: &str) -> bool {
        self.symbol.eq_ignore_ascii_case(symbol)
            && self.part.as_ref().is_none_or(|named| named.eq_ignore_ascii_case(part))
    }

    /// The same for a board's list of rules, where case matters and `@E6` is every rule of E6.
    pub fn covers(&self, symbol: &str, part: &str) -> bool {
        (self.symbol.is_empty() || self.symbol == symbol)
            && self.part.as_ref().is_none_or(|named| named == part)
    }
}

impl fmt::Display for RuleName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.symbol)?;
        self.part.iter().try_for_each(|part| write!(f, "@{part}"))
    }
}

/// A sentence as a row of plain words and subjects, so that no code has to search it for names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Message(Vec<Piece>);

#[derive(Clone, Debug)]
enum Piece {
    Words(String),
    /// Text by the author of a board or scenario, who has no way to mark the names in it.
    Prose(String),
    Subject(Subject),
}

/// Joins strings, subjects and messages: `message![pin, " is not tied to ", rail]`.
macro_rules! message {
    ($($piece:expr),* $(,)?) => { $crate::netlist::Message::default()$(.then($piece))* };
}

impl Message {
    pub fn prose(text: impl fmt::Display) -> Self {
        Self(vec![Piece::Prose(text.to_string())])
    }

    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// The first `most` subjects with commas between them, and a count of the rest.
    pub fn list(mut subjects: impl Iterator<Item = Subject>, most: usize) -> Self {
        let mut items = Vec::from_iter(subjects.by_ref().take(most).map(Self::from));
        let more = subjects.count();
        items.extend((more > 0).then(|| format!("{more} more").into()));
        items.into_iter().reduce(|list, item| message![list, ", ", item]).unwrap_or_default()
    }

    /// What it names, in order.
    pub fn subjects(&self) -> impl Iterator<Item = Subject> {
        self.0.iter().flat_map(|piece| match piece {
            Piece::Subject(subject) => vec![subject.without_remark().clone()],
            Piece::Prose(text) => possible_names(text).collect(),
            Piece::Words(_) => Vec::new(),
        })
    }

    /// The sentence without where each thing is drawn.
    pub fn brief(&self) -> String {
        let shorten = |piece: &Piece| match piece {
            Piece::Subject(Subject::Drawn(subject, _)) => Piece::Subject((**subject).clone()),
            _ => piece.clone(),
        };
        Self(self.0.iter().map(shorten).collect()).to_string()
    }

    /// The sentence with other words, such as "it", wherever it names `subject`.
    pub fn calling(&self, subject: &Subject, words: &str) -> Self {
        let rename = |piece: &Piece| match piece {
            Piece::Subject(named) if named.without_remark() == subject => {
                Piece::Words(words.to_owned())
            }
            _ => piece.clone(),
        };
        Self(self.0.iter().map(rename).collect())
    }
}

/// Any word that is not plain lower case may name a net, pin or package. Pictures skip the rest.
fn possible_names(prose: &str) -> impl Iterator<Item = Subject> {
    let words =
        prose.split([' ', ',', ';', '(', ')']).map(|word| word.trim_end_matches(['.', ':']));
    words.filter(|word| !word.chars().all(char::is_lowercase)).flat_map(|word| {
        match word.rsplit_once('.') {
            Some((package, pin)) => vec![Subject::Pin(package.to_owned(), pin.to_owned())],
            None => vec![Subject::Net(word.to_owned()), Subject::Package(word.to_owned())],
        }
    })
}

impl From<Subject> for Message {
    fn from(subject: Subject) -> Self {
        Self(vec![Piece::Subject(subject)])
    }
}

impl From<String> for Message {
    fn from(words: String) -> Self {
        Self(vec![Piece::Words(words)])
    }
}

impl From<&str> for Message {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|piece| match piece {
            Piece::Words(words) | Piece::Prose(words) => f.write_str(words),
            Piece::Subject(subject) => subject.fmt(f),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Message, Subject};

    #[test]
    fn names_with_spaces_stay_whole_and_words_are_not_taken_for_names() {
        let pin = Subject::Pin("U 1".to_owned(), "4".to_owned());
        let message = message![pin.clone().noting("a.net:7"), " read D0 from ", Subject::Bench];
        assert_eq!(message.to_string(), "U 1.4 (a.net:7) read D0 from the bench");
        assert_eq!(Vec::from_iter(message.subjects()), [pin.clone(), Subject::Bench]);
        assert_eq!(message.calling(&pin, "it").to_string(), "it read D0 from the bench");
        assert_eq!(Message::prose("late at U2.3.").subjects().count(), 1);
    }
}
