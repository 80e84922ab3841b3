//! Schematic names as identifiers that viewers and Verilog tools accept.

use std::collections::HashMap;

/// Leaves room for a suffix in a file's name.
const LONGEST: usize = 120;

/// The reserved words of Verilog-2005 and SystemVerilog, and the names of its built-in classes.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert \
    assign assume automatic before begin bind bins binsof bit bool break buf bufif0 bufif1 byte \
    case casex casez cell chandle checker class clocking cmos config const constraint context \
    continue cover covergroup coverpoint cross deassign default defparam design disable dist do \
    edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate \
    endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence \
    endspecify endtable endtask enum event eventually expect export extends extern final \
    first_match for force foreach forever fork forkjoin function generate genvar global highz0 \
    highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include \
    initial inout input inside instance int integer interconnect interface intersect join \
    join_any join_none large let liblist library local localparam logic longint macromodule \
    mailbox matches medium modport module nand negedge nettype new nexttime nmos nor \
    noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge \
    primitive priority process program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real \
    realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 \
    s_always s_eventually s_nexttime s_until s_until_with scalared semaphore sequence shortint \
    shortreal showcancelled signed small soft solve specify specparam static std string strong \
    strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task \
    this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior \
    trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var \
    vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within \
    wone wor wreal xnor xor";

/// `/RAS1` as `RAS1_n`, with `_` for whatever an identifier cannot hold.
pub(crate) fn clean(name: &str) -> String {
    let (stem, suffix) = name.strip_prefix('/').map_or((name, ""), |stem| (stem, "_n"));
    let stem = stem.replace(['φ', 'ϕ', 'Φ'], "PHI");
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    let stem: String = stem.chars().take(LONGEST).map(plain).collect();
    let prefix =
        if stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') { "" } else { "_" };
    let name = format!("{prefix}{stem}{suffix}");
    if KEYWORDS.split(' ').any(|keyword| keyword == name) { name + "_" } else { name }
}

/// Hands out identifiers, no two alike. It maps each to the last suffix given to it.
#[derive(Debug, Default)]
pub(crate) struct Namer(HashMap<String, usize>);

impl Namer {
    pub fn name(&mut self, name: &str) -> String {
        let wanted = clean(name);
        let (mut name, mut copy) = (wanted.clone(), self.0.get(&wanted).copied().unwrap_or(1));
        while self.0.contains_key(&name) {
            copy += 1;
            name = format!("{wanted}_{copy}");
        }
        self.0.extend([(name.clone(), 1), (wanted, copy)]);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_apart_and_legal() {
        let mut namer = Namer::default();
        let names = ["/RAS1", "RAS1_n", "φ2", "1Y", "reg", "do", "ROW SEL", "ROW_SEL", "", "/"];
        assert_eq!(
            names.map(|name| namer.name(name)),
            [
                "RAS1_n",
                "RAS1_n_2",
                "PHI2",
                "_1Y",
                "reg_",
                "do_",
                "ROW_SEL",
                "ROW_SEL_2",
                "_",
                "__n"
            ]
        );
    }
}
