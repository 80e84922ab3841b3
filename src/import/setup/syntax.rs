//! The keys and tables of a setup file, as serde reads them.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, MapAccess, SeqAccess};
use toml::Spanned;

use crate::error::Error;

/// Read before the rest, since a later format may have any keys.
#[derive(Deserialize)]
pub(super) struct Version {
    pub format: Option<Field>,
}

/// Unknown keys are refused in every table, since a misspelt one would silently check nothing.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Document {
    #[serde(rename = "format")]
    _format: Option<Field>,
    pub run: Option<Field>,
    pub scripts: List<Value>,
    pub host: List<Host>,
    pub memory: List<Region>,
    pub jumpers: Pairs,
    pub clocks: Pairs,
    pub levels: Pairs,
    pub parts: Pairs,
    pub roms: Pairs,
    pub rule: List<Rule>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table: write [host]")]
pub(super) struct Host {
    pub cpu: Field,
    pub clock: Field,
    pub duty: Option<Field>,
    pub socket: Option<Field>,
    #[serde(default)]
    pub pins: List<BTreeMap<String, List<Value>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table: write [[memory]]")]
pub(super) struct Region {
    pub range: Field,
    pub kind: Field,
    pub chip: Option<Field>,
    pub offset: Option<Field>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table: write [[rule]]")]
pub(super) struct Rule {
    pub name: Field,
    pub from: Field,
    pub to: Field,
    pub at_least: Option<Field>,
    pub at_most: Option<Field>,
}

pub(super) type Field = Spanned<Value>;

/// A table whose keys are the user's.
pub(super) type Pairs = List<BTreeMap<String, Field>>;

#[derive(Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) enum Value {
    Text(String),
    /// Its digits are taken from the file, since it matters whether they are hex.
    Integer,
}

impl TryFrom<toml::Value> for Value {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match value {
            toml::Value::String(text) => Ok(Self::Text(text)),
            toml::Value::Integer(_) => Ok(Self::Integer),
            toml::Value::Table(_) => {
                Err("this takes a text; a name with a dot in it goes in quotes")
            }
            _ => Err("this takes a text in quotes"),
        }
    }
}

/// A list, or one item in its place: `scripts = "a.ww"`, or `[memory]` for `[[memory]]`.
#[derive(Deserialize)]
#[serde(from = "Spanned<OneOrMany<T>>")]
pub(super) struct List<T>(pub Vec<Spanned<T>>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> From<Spanned<OneOrMany<T>>> for List<T> {
    fn from(written: Spanned<OneOrMany<T>>) -> Self {
        let span = written.span();
        match written.into_inner() {
            OneOrMany::One(item) => Self(vec![Spanned::new(span, item)]),
            OneOrMany::Many(items) => Self(items),
        }
    }
}

/// `#[serde(untagged)]` would lose the spans, and with them the line numbers.
enum OneOrMany<T> {
    One(T),
    Many(Vec<Spanned<T>>),
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Visitor(PhantomData))
    }
}

struct Visitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for Visitor<T> {
    type Value = OneOrMany<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a text in quotes, a list or a table")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(items)).map(OneOrMany::Many)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(OneOrMany::One)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        T::deserialize(text.into_deserializer()).map(OneOrMany::One)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        T::deserialize(number.into_deserializer()).map(OneOrMany::One)
    }
}

/// Rewords serde's messages about keys, to add a "did you mean".
pub(super) fn explain(message: &str) -> Error {
    let unknown = message.strip_prefix("unknown field `");
    if let Some((key, known)) = unknown.and_then(|rest| rest.rsplit_once("`, expected ")) {
        Error::unknown("key", key, known.split('`').skip(1).step_by(2))
    } else if let Some(key) = message.strip_prefix("missing field ") {
        Error::new(format!("{key} is missing here"))
    } else {
        Error::new(message.replace("expected a map", "expected a table"))
    }
}
