//! Finding a channel by the name that a user gives it.

use crate::error::{Error, Result};
use crate::formats::names::clean;

/// One bit of a recording, under one of its names.
#[derive(Debug)]
pub(crate) struct Channel {
    /// As `scope.name[bit]`.
    pub name: String,
    /// The index of the first channel with the same signal. A simulator repeats it in each scope.
    pub first_alias: usize,
}

impl Channel {
    /// Channels that have one name each.
    pub(super) fn distinct(names: &[String]) -> Vec<Self> {
        let channel = |(first_alias, name)| Self { name, first_alias };
        names.iter().cloned().enumerate().map(channel).collect()
    }
}

/// A name in capitals, without the marks of active low, spaces and brackets.
pub(crate) fn bare(name: &str) -> String {
    let name = name.to_uppercase();
    let stem = name.strip_suffix("_N").unwrap_or(&name).replace("_N[", "[");
    stem.chars().filter(|c| c.is_alphanumeric() || *c == '.').collect()
}

/// A channel by its name, with as many of its scopes as tell it from the others. The exact spelling
/// comes first, then any letter case, then the name in a trace, then the [`bare`] name.
pub(crate) fn find_channel(channels: &[Channel], wanted: &str) -> Result<usize> {
    let traced = clean(wanted);
    let [exact, capitals, bare]: [fn(&str) -> String; 3] = [str::to_owned, str::to_uppercase, bare];
    for (name, spell) in [(wanted, exact), (wanted, capitals), (&traced, capitals), (wanted, bare)]
    {
        let ending = spell(name);
        let fits = |channel: &Channel| {
            let scopes = spell(&channel.name).strip_suffix(&ending).map(str::to_owned);
            !ending.is_empty()
                && scopes.is_some_and(|scopes| scopes.is_empty() || scopes.ends_with('.'))
        };
        let mut found = channels.iter().enumerate().filter(|(_, channel)| fits(channel));
        let Some((place, first)) = found.next() else { continue };
        let Some((_, second)) = found.find(|(_, other)| other.first_alias != first.first_alias)
        else {
            return Ok(place);
        };
        let [wanted, first, second] = [wanted, &first.name, &second.name].map(str::escape_debug);
        bail!("channel `{wanted}` could be `{first}` or `{second}`");
    }
    let short = channels.iter().filter_map(|channel| channel.name.rsplit('.').next());
    let short = short.map(|name| String::from_iter(name.escape_debug().take(64)));
    Err(Error::unknown("channel", wanted, short))
}
