//! The `[[known]]` tables of a setup file.

use toml::Spanned;

use super::{Entry, Reader, syntax};
use crate::bench::Known;
use crate::error::Result;
use crate::text::intern;
use crate::units::Time;

impl Reader<'_> {
    /// In the order of their names, since no result may depend on that of the tables.
    pub(super) fn known(&self, tables: &[Spanned<syntax::Known>]) -> Result<Vec<Known>> {
        let mut all = std::collections::BTreeMap::new();
        for table in tables {
            let (name, known) = self.one_known(table)?;
            if all.insert(name.value.to_lowercase(), known).is_some() {
                return name.refuse(format!("another [[known]] names {}", name.value));
            }
        }
        Ok(all.into_values().collect())
    }

    fn one_known(&self, table: &Spanned<syntax::Known>) -> Result<(Entry, Known)> {
        let syntax::Known { rule, finding, floor, why } = table.get_ref();
        let (named, example) = match (rule, finding) {
            (Some(rule), None) => (self.entry(rule), "tAS@U2"),
            (None, Some(finding)) => (self.entry(finding), "fan-out@RESET"),
            _ => {
                let error = error!("a [[known]] names either a `rule` or a `finding`");
                return Err(error.within(self.origin(table.span().start)));
            }
        };
        let Some((name, subject)) = named.value.split_once('@') else {
            return named.refuse(format!("say where `{}` is missed, as in {example}", named.value));
        };
        let floor = match (rule, floor.as_ref().map(|floor| self.entry(floor))) {
            (Some(_), Some(floor)) => Some(negative(&floor)?),
            (Some(_), None) => {
                return named
                    .refuse("a rule needs a `floor`, the least slack to accept: \"-30ns\"");
            }
            (None, Some(floor)) => return floor.refuse("a finding has no slack, so no `floor`"),
            (None, None) => None,
        };
        let why = self.entry(why);
        if why.value.is_empty() {
            return why.refuse("`why` must say why the miss is accepted");
        }
        let [name, subject, why] = [name.trim(), subject.trim(), &why.value].map(intern);
        let entry = Some(named.origin);
        Ok((named, Known { name, subject, floor, why, entry }))
    }
}

fn negative(floor: &Entry) -> Result<Time> {
    match floor.value.strip_prefix(['-', '−']) {
        Some(size) => Ok(Time::ZERO - floor.blame(size.trim_start().parse())?),
        None => {
            floor.refuse("a `floor` is the least slack to accept, so it is negative: \"-30ns\"")
        }
    }
}
