//! The one error type: the call or its input is wrong.

use std::fmt;
use std::path::Path;

use crate::text::{printable, printable_lines};

/// An [`Error`] whose message is written as for `format!`.
macro_rules! error {
    ($($message:tt)+) => { $crate::Error::new(format!($($message)+)) };
}

/// Returns that error from the function.
macro_rules! bail {
    ($($message:tt)+) => { return Err(error!($($message)+)) };
}

/// Bad input, with a message that names the cause. A board that fails is a result, not an error.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

/// A value, or the reason why the input was refused.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Self(printable_lines(&message.into()))
    }

    /// `name` is no known `what`: suggests the nearest name, or lists them if they are few.
    pub(crate) fn unknown<S: AsRef<str>>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        Self::not_among(what, name, &mut known.into_iter().map(|name| name.as_ref().to_owned()))
    }

    fn not_among(what: &str, name: &str, known: &mut dyn Iterator<Item = String>) -> Self {
        let known: Vec<String> = known.collect();
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let hint = match nearest(name, &known) {
            Some(near) => format!("; did you mean `{near}`?"),
            None if known.is_empty() => "; there are none".to_owned(),
            None if known.len() <= 16 => format!("; choose from {}", known.join(", ")),
            None => String::new(),
        };
        Self(printable(&format!("unknown {what} `{}`{hint}", name.escape_debug())))
    }

    pub(crate) fn file(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {action} {}: {cause}", printable(&path.to_string_lossy())))
    }

    /// Says where the error arose.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self(format!("{}: {}", printable(&place.to_string()), self.0))
    }
}

fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name: String = name.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |other: &str| {
        let other = other.to_lowercase();
        let contained = name.len() > 2 && other.contains(&name);
        strsim::normalized_damerau_levenshtein(&name, &other) + if contained { 0.25 } else { 0.0 }
    };
    let scored = known.iter().rev().map(|&other| (likeness(other), other));
    let (likeness, best) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness >= 0.5).then_some(best)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

// `unwrap` in a user's test then prints the message with its line breaks.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
