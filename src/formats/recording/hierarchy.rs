//! What VCD and FST have in common: scopes, and variables of any width.

use rustc_hash::FxHashMap;

use super::{Builder, Channel, keep_within_limits, level, quoted};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Hierarchy {
    prefix: String,
    /// For each open scope, the length of the prefix before it was entered.
    scopes: Vec<usize>,
    channels: Vec<Channel>,
    /// For each channel, its variable and which bit of it the channel is, from the lowest.
    bits: Vec<(usize, usize)>,
    /// The first channel of each of those bits.
    first_aliases: FxHashMap<(usize, usize), usize>,
}

/// For each variable, the chosen channels that it holds, each with its bit.
pub(super) type Chosen = FxHashMap<usize, Vec<(usize, usize)>>;

impl Hierarchy {
    pub fn enter(&mut self, scope: &str) -> Result<()> {
        self.scopes.push(self.prefix.len());
        self.prefix.extend([scope, "."]);
        keep_within_limits(0, self.prefix.len())
    }

    pub fn leave(&mut self) {
        self.prefix.truncate(self.scopes.pop().unwrap_or(0));
    }

    /// `name` may end in a range, as `A [6:0]` does.
    pub fn add(&mut self, variable: usize, name: &str, width: usize) -> Result<()> {
        keep_within_limits(self.channels.len().saturating_add(width), name.len())?;
        let range = name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
        let range = range.and_then(|(stem, range)| {
            let (left, right) = range.split_once(':').unwrap_or((range, range));
            Some((stem.trim(), left.trim().parse::<i32>().ok()?, right.trim().parse::<i32>().ok()?))
        });
        let range = range.filter(|(_, left, right)| left.abs_diff(*right) as usize + 1 == width);
        for bit in 0..width {
            let line = match range {
                Some((stem, left, right)) => {
                    format!("{stem}[{}]", right + bit as i32 * (left - right).signum())
                }
                None if width == 1 => name.to_owned(),
                None => format!("{name}[{bit}]"),
            };
            let first_alias = *self.first_aliases.entry((variable, bit)).or_insert(self.bits.len());
            self.channels.push(Channel { name: format!("{}{line}", self.prefix), first_alias });
            self.bits.push((variable, bit));
        }
        Ok(())
    }

    pub fn declare(&self, builder: &mut Builder) -> Result<Chosen> {
        let mut chosen = Chosen::default();
        for (channel, place) in builder.declare(&self.channels)?.into_iter().enumerate() {
            let (variable, bit) = self.bits[place];
            chosen.entry(variable).or_default().push((channel, bit));
        }
        Ok(chosen)
    }
}

/// Gives a variable's chosen channels their bits of a value, which may lack its leading digits.
pub(super) fn assign(
    builder: &mut Builder,
    chosen: &Chosen,
    variable: usize,
    value: &[u8],
) -> Result<()> {
    let lead = value.first().map(|&first| if first == b'1' { b'0' } else { first });
    for &(channel, bit) in chosen.get(&variable).into_iter().flatten() {
        let digit = value.iter().rev().nth(bit).copied().or(lead);
        let wrong = || error!("{} is no value", quoted(&String::from_utf8_lossy(value)));
        builder.set(channel, digit.and_then(level).ok_or_else(wrong)?)?;
    }
    Ok(())
}
