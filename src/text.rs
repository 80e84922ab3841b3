//! A user's text, made safe to show, or kept for the life of the program.

use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashSet;

/// Implements `Display` for an enum, from a word for each of its variants in their order.
macro_rules! shown_as {
    ($name:ident: $words:expr) => {
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.pad($words[*self as usize])
            }
        }
    };
}

/// Whether a terminal or an editor would obey it and not show it, or XML cannot hold it.
pub(crate) fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// One line that cannot move the cursor or turn the text round.
pub(crate) fn printable(text: &str) -> String {
    text.replace(is_unprintable, "\u{FFFD}")
}

/// The same, with its line ends and tabs.
pub(crate) fn printable_lines(text: &str) -> String {
    text.replace(|c| is_unprintable(c) && !matches!(c, '\n' | '\t'), "\u{FFFD}")
}

/// Quotes a word for the shell, if it needs that.
pub(crate) fn shell_word(text: &str) -> String {
    match text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./=:%+".contains(c)) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

/// Text from a file, as the `&'static str` that boards and parts written in Rust use for names.
/// It is never freed, but each distinct text is kept only once, however often a file is read.
pub(crate) fn intern(text: &str) -> &'static str {
    static KEPT: LazyLock<Mutex<FxHashSet<&str>>> = LazyLock::new(Mutex::default);
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    kept.get(text).copied().unwrap_or_else(|| {
        let text = &*text.to_owned().leak();
        kept.insert(text);
        text
    })
}
