//! A cure or a fault, as the `--set` values that give it.

use std::fmt;

use crate::bench::{Edit, Origin, Setup};
use crate::netlist::Subject;
use crate::text::shell_word;

/// Some edits that are tried together. The one with none is the board as the user has it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    pub edits: Vec<Edit>,
    /// How dear a cure is, or how unlikely a fault. The lower comes first, and those of edits add up.
    pub cost: f64,
    /// The packages, pins and nets that it changes.
    pub subjects: Vec<Subject>,
}

impl Candidate {
    /// `--set NAME=VALUE`.
    pub fn new(name: &str, value: &str, cost: f64) -> Self {
        Self { edits: vec![Edit::new(name, value, Origin::User)], cost, subjects: Vec::new() }
    }

    pub fn about(mut self, subjects: impl IntoIterator<Item = Subject>) -> Self {
        for subject in subjects {
            if !self.subjects.contains(&subject) {
                self.subjects.push(subject);
            }
        }
        self
    }

    /// This one, and then another on top of it.
    pub fn and(mut self, other: &Self) -> Self {
        self.edits.extend_from_slice(&other.edits);
        self.cost += other.cost;
        self.about(other.subjects.iter().cloned())
    }

    /// Each edit as `NAME=VALUE`.
    pub fn settings(&self) -> Vec<String> {
        self.edits.iter().map(|edit| format!("{}={}", edit.name, edit.value)).collect()
    }

    /// The setup that a user gets by pasting it after their own settings.
    pub fn applied_to(&self, setup: &Setup) -> Setup {
        self.edits.iter().fold(setup.clone(), |setup, edit| setup.set(&edit.name, &edit.value))
    }
}

/// As it is typed at a shell: `--set U4=74F04 --set 'U2.bit=*:3:0'`.
impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let settings = self.settings();
        let options = settings.iter().map(|setting| format!("--set {}", shell_word(setting)));
        f.write_str(&Vec::from_iter(options).join(" "))
    }
}
