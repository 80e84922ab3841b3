//! The options that choose what a trace or a timing diagram of a run shows.

use std::path::Path;

use clap::Args;

use crate::bench::{Assembly, Trace};
use crate::error::{Error, Result};
use crate::formats::output;
use crate::netlist::RuleName;
use crate::report::diagram::Choice;
use crate::units::Time;

#[derive(Args)]
pub(super) struct Framing {
    /// The nets, pins, buses and ranges (A0..A15) for --wave [default: all; a picture has the first figure's]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    signals: Vec<String>,
    /// The rules to draw as arrows, or none [default: those broken, claimed or tightest]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    rules: Vec<String>,
    /// Begin --wave at this time after power-up [default: 0; a picture, at the first failure or step]
    #[arg(long, value_name = "TIME")]
    from: Option<Time>,
    /// Draw up to this time after power-up [default: a few cycles]
    #[arg(long, value_name = "TIME")]
    to: Option<Time>,
}

impl Framing {
    pub fn trace<'a>(&self, path: &Path, assembly: &'a Assembly) -> Result<Trace<'a>> {
        Trace::new(assembly, path).only(&self.signals, self.from.unwrap_or_default())
    }

    /// The file and what to draw in it, if `wave` names a picture.
    pub fn picture<'a>(
        &self,
        wave: Option<&'a Path>,
        witness: Option<&str>,
        assembly: &Assembly,
    ) -> Result<Option<(&'a Path, Choice)>> {
        let is = |kind: &str| {
            wave.and_then(Path::extension)
                .is_some_and(|extension| extension.eq_ignore_ascii_case(kind))
        };
        let path = match wave {
            Some(path) if is("svg") => path,
            Some(path) if !is("vcd") && !is("fst") => {
                let why = "its name must end in .vcd or .fst, or in .svg for a picture";
                return Err(Error::file("write", path, why));
            }
            _ if !self.rules.is_empty() || self.to.is_some() => {
                bail!("--rules and --to need --wave FILE.svg; --for ends a trace")
            }
            None if !self.signals.is_empty() || self.from.is_some() => {
                bail!("--signals and --from need --wave FILE")
            }
            _ => return Ok(None),
        };
        let rules = match &self.rules[..] {
            [] => witness.map(|rule| vec![RuleName::parse(rule)]),
            [only] if only.eq_ignore_ascii_case("none") => Some(Vec::new()),
            rules => Some(Vec::from_iter(rules.iter().map(|name| RuleName::parse(name)))),
        };
        let choice = Choice { signals: self.signals.clone(), rules, from: self.from, to: self.to };
        choice.review(assembly)?;
        output::ensure_writable(path)?;
        Ok(Some((path, choice)))
    }
}
