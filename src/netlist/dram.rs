//! A multiplexed DRAM as data. Every make and speed grade is a row of these figures.

use super::arc::{ArcKind, DelayArc, Sense, Transition};
use super::figure::{Delay, Limit};
use super::port::NodeId;
use super::rule::rule_table;
use crate::units::Time;

#[derive(Clone, Debug)]
pub(crate) struct Dram {
    pub ras_n: NodeId,
    pub cas_n: NodeId,
    pub we_n: NodeId,
    /// Output enable; ground on parts that have none.
    pub g_n: NodeId,
    pub address: Vec<NodeId>,
    pub d: Vec<NodeId>,
    pub q: Vec<NodeId>,
    /// The address pins that carry the column.
    pub column_pins: std::ops::Range<usize>,
    pub timing: DramTiming,
}

impl Dram {
    /// Places among its arcs.
    pub const ROW_ACCESS_ARC: usize = 0;
    pub const COLUMN_ACCESS_ARC: usize = 1;
    pub const ENABLE_ARC: usize = 2;
    pub const DISABLE_ARC: usize = 3;

    /// The pins on which a rule's first edge may come, and those for its second.
    pub fn ends(&self, rule: DramRule) -> [Vec<NodeId>; 2] {
        use DramRule::*;
        let (ras, cas, we) = (&[self.ras_n][..], &[self.cas_n][..], &[self.we_n][..]);
        let (address, data, write) = (&self.address[..], &self.d[..], &[self.cas_n, self.we_n][..]);
        let ends = match rule {
            Rc | Rwc | Rmw | Ras | RasMax | Rp | Ref => [ras, ras],
            Cas | CasMax | Cp | Cpn | Pc => [cas, cas],
            Csh | Rcd | Chr => [ras, cas],
            Rsh | Crp | Csr => [cas, ras],
            Asr => [address, ras],
            Asc => [address, cas],
            Rah | Ar => [ras, address],
            Cah => [cas, address],
            Rcs | Cwl => [we, cas],
            Rch | Wch => [cas, we],
            Rrh | Wcr => [ras, we],
            Wp => [we, we],
            Rwl => [we, ras],
            Ds => [data, write],
            Dh => [write, data],
            Dhw => [we, data],
            Dhr => [ras, data],
        };
        ends.map(<[NodeId]>::to_vec)
    }

    pub(super) fn arcs(&self) -> Vec<DelayArc> {
        let Self { ras_n, cas_n, g_n, ref timing, .. } = *self;
        let arc = |kind, from, symbol, delay| DelayArc::new(kind, [from, self.q[0]], symbol, delay);
        vec![
            arc(ArcKind::RowAccess, ras_n, "tRAC", timing.row_access).on(Sense::Falling),
            arc(ArcKind::ColumnAccess, cas_n, "tCAC", timing.column_access).on(Sense::Falling),
            arc(ArcKind::Enable, g_n, "tOEA", timing.enable_access).on(Sense::Falling),
            arc(ArcKind::Disable, cas_n, "tOFF", timing.disable)
                .on(Sense::Rising)
                .giving(Transition::Off),
        ]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct DramTiming {
    /// How many of the lowest row bits refresh must count through.
    pub refresh_bits: u32,
    pub wake_up_cycles: u32,
    pub row_access: Delay,
    pub column_access: Delay,
    pub enable_access: Delay,
    pub disable: Delay,
    /// How long after /CAS falls /WE may still fall for an early write: minus tWCS.
    pub early_write_grace: Time,
    /// tCWD and tRWD, after which a late write still gives the old data.
    pub read_write_after: Option<[Time; 2]>,
    pub limits: Vec<(DramRule, Limit)>,
}

impl DramTiming {
    pub fn rule_named(&self, symbol: &str) -> Option<DramRule> {
        DramRule::named(symbol).filter(|&rule| self.limit(rule).is_some())
    }

    pub fn limit(&self, rule: DramRule) -> Option<Limit> {
        self.limits.iter().find(|(listed, _)| *listed == rule).map(|(_, limit)| *limit)
    }

    /// Whether /RAS falling while /CAS is low refreshes the next row of a counter.
    pub fn has_counter(&self) -> bool {
        self.limit(DramRule::Csr).is_some()
    }

    /// How long after /CAS falls the column may still arrive: minus tASC.
    pub fn column_grace(&self) -> Time {
        self.limit(DramRule::Asc).map_or(Time::ZERO, |limit| (-limit.time).max(Time::ZERO))
    }
}

rule_table! {
    /// The AC limits of a DRAM's data sheet.
    DramRule:
    Rc "tRC" "/RAS falls to /RAS falls",
    Rwc "tRWC" "/RAS falls to /RAS falls, after a late write",
    Rmw "tRMW" "/RAS falls to /RAS falls, after a read-modify-write",
    Ras "tRAS" "/RAS low",
    RasMax "tRAS(max)" "/RAS low",
    Rp "tRP" "/RAS high",
    Cas "tCAS" "/CAS low",
    CasMax "tCAS(max)" "/CAS low",
    Csh "tCSH" "/RAS falls to /CAS rises",
    Rsh "tRSH" "/CAS falls to /RAS rises",
    Rcd "tRCD" "/RAS falls to /CAS falls",
    Crp "tCRP" "/CAS rises to /RAS falls",
    Cp "tCP" "/CAS high, in page mode",
    Cpn "tCPN" "/CAS high, between cycles",
    Pc "tPC" "/CAS falls to /CAS falls, in page mode",
    Asr "tASR" "row address valid to /RAS falls",
    Rah "tRAH" "/RAS falls to row address changes",
    Asc "tASC" "column address valid to /CAS falls",
    Cah "tCAH" "/CAS falls to column address changes",
    Ar "tAR" "/RAS falls to column address changes",
    Rcs "tRCS" "/WE rises to /CAS falls, in a read",
    Rch "tRCH" "/CAS rises to /WE falls, after a read",
    Rrh "tRRH" "/RAS rises to /WE falls, after a read",
    Wch "tWCH" "/CAS falls to /WE rises",
    Wcr "tWCR" "/RAS falls to /WE rises",
    Wp "tWP" "/WE low",
    Rwl "tRWL" "/WE falls to /RAS rises",
    Cwl "tCWL" "/WE falls to /CAS rises",
    Ds "tDS" "data valid to the later of /CAS and /WE falling",
    Dh "tDH" "the later of /CAS and /WE falling to data changes",
    Dhw "tDH(W)" "/WE falls to data changes, in a late write",
    Dhr "tDHR" "/RAS falls to data changes",
    Csr "tCSR" "/CAS falls to /RAS falls, in a refresh from the part's own counter",
    Chr "tCHR" "/RAS falls to /CAS rises, in a refresh from the part's own counter",
    Ref "tREF" "between two refreshes of a row",
}

impl DramRule {
    /// Whether a board must exercise it. Refresh from the counter is only one way of two. Only some
    /// makers give tRRH beside tRCH, and tRMW beside tRWC.
    pub fn is_required(self) -> bool {
        !matches!(self, Self::Csr | Self::Chr | Self::Rrh | Self::Rmw)
    }
}
