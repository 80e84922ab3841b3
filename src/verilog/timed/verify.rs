//! Comparing every net of our own run, edge for edge, with another simulator's trace.

use std::collections::HashMap;
use std::io::BufRead;

use crate::design::Design;
use crate::error::{Error, Result};
use crate::netlist::Level;
use crate::units::Time;
use crate::verilog::history::{History, Waveform};

/// The final level of each variable at each instant before `end`, by name.
fn read_vcd(source: impl BufRead, end: Time) -> std::io::Result<HashMap<String, Waveform>> {
    let mut parser = vcd::Parser::new(source);
    let mut items = parser.parse_header()?.items;
    let mut names = Vec::new();
    while let Some(item) = items.pop() {
        match item {
            vcd::ScopeItem::Scope(scope) => items.extend(scope.items),
            vcd::ScopeItem::Var(var) => names.push((var.reference, var.code)),
            _ => {}
        }
    }
    let (mut waveforms, mut now) = (HashMap::<_, Waveform>::new(), Time::ZERO);
    for command in parser {
        match command? {
            vcd::Command::Timestamp(ps) => now = Time::ps(ps as i64),
            vcd::Command::ChangeScalar(code, value) if now < end => {
                let level = match value {
                    vcd::Value::V0 => Level::Low,
                    vcd::Value::V1 => Level::High,
                    vcd::Value::X => Level::X,
                    vcd::Value::Z => Level::Z,
                };
                let waveform = waveforms.entry(code).or_default();
                waveform.pop_if(|last| last.0 == now);
                if waveform.last().is_none_or(|last| last.1 != level) {
                    waveform.push((now, level));
                }
            }
            _ => {}
        }
    }
    Ok(names
        .into_iter()
        .map(|(name, code)| (name, waveforms.get(&code).cloned().unwrap_or_default()))
        .collect())
}

/// How two runs compare.
pub(super) struct Comparison {
    pub nets: usize,
    pub edges: usize,
    /// The earliest difference, in words.
    pub difference: Option<String>,
}

/// `identifiers` gives each net's name in the trace.
pub(super) fn compare(
    history: &History,
    design: &Design,
    identifiers: &[String],
    trace: impl BufRead,
    end: Time,
) -> Result<Comparison> {
    let theirs = read_vcd(trace, end)
        .map_err(|cause| Error::new(format!("cannot read Icarus's trace: {cause}")))?;
    let (mut nets, mut edges, mut differences) = (0, 0, Vec::new());
    // Icarus drops a wire that nothing is connected to.
    for (net, _) in design.netlist.numbered_nets().filter(|(net, _)| !net.is_rail()) {
        let ours = history.of(design.wire(net));
        let theirs = theirs.get(&identifiers[net.index()]).map_or(&[][..], Vec::as_slice);
        if theirs.is_empty() && ours[..] == [(Time::ZERO, Level::Z)] {
            continue;
        }
        (nets, edges) = (nets + 1, edges + ours.len() - 1);
        if let Some(index) =
            (0..ours.len().max(theirs.len())).find(|&i| ours.get(i) != theirs.get(i))
        {
            let pair = [ours.get(index), theirs.get(index)];
            let [here, there] = pair.map(|edge| {
                edge.map_or("nothing more".to_owned(), |(at, level)| {
                    format!("{level} at {} ps", at.as_ps())
                })
            });
            let name = design.netlist.net_name(net);
            let at = pair.into_iter().flatten().map(|edge| edge.0).min();
            differences.push((at, format!("{name}: wirewrap has {here}, Icarus has {there}")));
        }
    }
    Ok(Comparison {
        nets,
        edges,
        difference: differences.into_iter().min().map(|(_, words)| words),
    })
}
