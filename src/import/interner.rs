//! Keeps texts from a user's files for the rest of the program's life.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// A text as the `&'static str` that boards written in Rust give. Each text is stored only once.
pub(super) fn lasting(text: &str) -> &'static str {
    static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    kept.get(text).copied().unwrap_or_else(|| {
        let text = &*text.to_owned().leak();
        kept.insert(text);
        text
    })
}
