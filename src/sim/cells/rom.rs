use std::sync::Arc;

use super::Behaviour;
use super::memory_output::Word;
use super::read_port::{DOUBTFUL_WRITE, ReadPort};
use crate::netlist::{self, FindingKind, Level};
use crate::sim::pins::Pins;

#[derive(Debug)]
pub(in crate::sim) struct Rom {
    port: ReadPort,
    model: netlist::ReadPort,
    image: Arc<[u8]>,
    writing: Level,
}

impl Rom {
    pub fn new(port: &netlist::ReadPort, image: &Arc<[u8]>) -> Self {
        Self {
            port: ReadPort::new(port),
            model: port.clone(),
            image: image.clone(),
            writing: Level::Low,
        }
    }
}

fn word(model: &netlist::ReadPort, image: &[u8], address: usize) -> Word {
    Word { bits: model.word(image, address), known: !0 }
}

impl Behaviour for Rom {
    fn evaluate(&mut self, pins: &mut Pins) {
        let writing = self.port.writing(pins);
        match writing {
            _ if std::mem::replace(&mut self.writing, writing) == writing => {}
            Level::Low => {}
            Level::High => pins.fault(
                0,
                FindingKind::NotModelled,
                &|| "was selected with its write pin low, and only its read side is modelled",
            ),
            _ => pins.fault(0, FindingKind::UnknownStrobe, &|| DOUBTFUL_WRITE),
        }
        let heard = self.port.evaluate(pins, |address| word(&self.model, &self.image, address));
        pins.listen(heard);
    }

    fn word_outputs(&self) -> &[usize] {
        self.port.lines()
    }

    fn settle(&mut self, pins: &mut Pins) {
        self.port.settle(pins, |address| word(&self.model, &self.image, address));
    }
}
