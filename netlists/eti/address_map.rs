//! The PROM that chooses which 1K blocks are RAM.

use wirewrap::parts::{Position, PromPins, Tbp24s10};
use wirewrap::{Bench, Drawing, LOW, Level, Ohms, Sheet, Sig};

/// The address line on each of the PROM's six lowest inputs (1983, Table 2).
const LINES: [usize; 6] = [12, 15, 14, 13, 10, 11];
/// The words that Table 2 blows to 07: the CPU board's RAM, the I/O block and the monitor.
const RESERVED: [usize; 4] = [0x00, 0x3F, 0x2F, 0x3B];

/// How a board reads its PROM.
#[derive(Clone, Copy)]
pub struct Map {
    /// The output that the link takes, or none if the link is to ground.
    bit: Option<usize>,
    selects_when: Level,
}

/// Gives the linked output. `pull_ups` are the designators of the switches' resistors.
pub fn draw(
    board: &Drawing,
    sheet: &Sheet,
    prom: &str,
    pull_ups: [&str; 2],
    a: Sig<16>,
    selects_when: Level,
) -> (Sig, Map) {
    let [sw1, sw2] = [1, 2].map(|n| {
        let net = sheet.shared(&format!("SW{n}_OPEN"));
        let switches = sheet
            .inferred("Table 2 has both switches at 0 for the first map: closed, against pull-ups");
        switches.switch(&format!("SW{n}"), Position::Closed, net, LOW);
        switches.pull_up(pull_ups[n - 1], Ohms(1000.0), net);
        *net
    });
    let chip = board.place(prom, Tbp24s10);
    board.rom("prom", &chip);
    let d = sheet.shared("PROM");
    let address = Sig::from(LINES.map(|line| a.bit(line))).concat([sw2, sw1].into());
    sheet.wire(chip, PromPins { ce1_n: LOW, ce2_n: LOW, a: address, d });

    let blown = |word| word < 0x40 && RESERVED.contains(&word) == (selects_when == Level::High);
    board.program("prom", (0..0x100).map(|word| if blown(word) { 0x07 } else { 0x0F }).collect());

    // Only GNOS-EX has link E, which selects every address.
    let links = ["D", "C", "B", "A", "E"];
    let link = board.choice("LK1", &links[..if selects_when == Level::Low { 5 } else { 4 }]);
    let bit = ["A", "B", "C", "D"].iter().position(|letter| *letter == link);
    (bit.map_or(LOW, |bit| *d.bit(bit)), Map { bit, selects_when })
}

impl Map {
    /// The first address of each block that the PROM and its switches select.
    pub fn blocks(self, bench: &mut Bench) -> Vec<u16> {
        let image = bench.image("prom");
        let [sw1, sw2] =
            ["SW1_OPEN", "SW2_OPEN"].map(|net| usize::from(bench.level(net) == Level::High));
        let selected = |address: &u16| {
            let word = LINES
                .iter()
                .rev()
                .fold(sw1 << 1 | sw2, |word, line| word << 1 | usize::from(address >> line & 1));
            self.bit.is_none_or(|bit| Level::from(image[word] >> bit & 1 == 1) == self.selects_when)
        };
        (0..=0xFFFF).step_by(0x400).filter(selected).collect()
    }
}
