//! The JSON documents. docs/commands.md says what their fields mean.

/// Declares `Serialize` structs together with the `new` that fills them, so that each field's
/// name, type and value stand on one line. Fields are written in this order.
macro_rules! objects {
    ($($name:ident $(<$life:lifetime>)? ($from:tt: $source:ty) {
        $($(#[$attribute:meta])* $field:ident: $type:ty = $value:expr,)*
    })*) => {$(
        #[derive(serde::Serialize)]
        struct $name $(<$life>)? { $($(#[$attribute])* $field: $type,)* }

        impl $(<$life>)? $name $(<$life>)? {
            fn new($from: $source) -> Self {
                Self { $($field: $value,)* }
            }
        }
    )*};
}

mod descriptions;
mod results;
mod timing;

use serde::Serialize;
use serde_json::{Map, Value};

pub(crate) use descriptions::{boards, parts, show};
pub(crate) use results::{capture, check, sweep};
pub(crate) use timing::timing;

use crate::netlist::{Bound, Limit};
use crate::text::is_unprintable;

#[derive(Serialize)]
struct Document<T> {
    format: u32,
    #[serde(flatten)]
    body: T,
}

fn document(body: impl Serialize) -> String {
    let json = serde_json::to_string_pretty(&Document { format: 1, body }).expect("keys are text");
    // JSON asks for only some control characters to be escaped, and a terminal obeys the others.
    let mut text = String::new();
    for character in json.chars() {
        match is_unprintable(character) && character != '\n' {
            true => text += &format!("\\u{:04x}", u32::from(character)),
            false => text.push(character),
        }
    }
    text + "\n"
}

/// A document whose only field is a list.
fn listing(name: &str, items: Vec<impl Serialize>) -> String {
    document(std::collections::BTreeMap::from([(name, items)]))
}

/// An object whose keys are not known beforehand, such as the names of settings.
type Object = Map<String, Value>;

fn object(pairs: &[(String, impl Clone + Into<Value>)]) -> Object {
    pairs.iter().cloned().map(|(name, value)| (name, value.into())).collect()
}

fn each<T, U>(items: impl IntoIterator<Item = T>, new: impl FnMut(T) -> U) -> Vec<U> {
    items.into_iter().map(new).collect()
}

fn bound(limit: Limit) -> &'static str {
    if limit.bound == Bound::Min { "min" } else { "max" }
}
