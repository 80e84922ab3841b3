//! The probing, or else the short test, that best splits the suspects.

use indexmap::IndexSet;

use super::Survivor;
use super::alike::Effect;
use super::case::{Case, Point};
use super::faults::pin_name;
use super::fit::{Fit, either};
use super::outcome::{Branch, Step};
use super::record::{Allowance, Draw, Record};
use super::search::{Faulty, each_effect};
use super::sound::Sound;
use super::split::{Odds, Split};
use crate::bench::{Cycle, Expect, Readings, Said, Seen, Symptoms};
use crate::error::Result;
use crate::netlist::{Level, NetId, PinKind};
use crate::repair::{Trial, Tried};
use crate::sim::Reading;
use crate::units::Time;

/// Probing a net that gains so many bits is advised at once: anything else is more trouble.
const GOOD_GAIN: f64 = 0.4;
/// A step that gains less would nearly always leave the same parts.
const LEAST_GAIN: f64 = 0.04;
/// What the gain of any other step counts for.
const TROUBLE: f64 = 0.7;
/// The work that goes into trying tests, though a few are tried whatever they cost.
const MOST_WORK: u64 = 10_000_000;
const FEWEST_TESTS: usize = 2;
const MOST_TESTS: usize = 16;
const MOST_BYTES: usize = 8;

/// Something to do after the script: some lines, and perhaps a read.
#[derive(Clone, Default)]
struct Test {
    lines: Vec<String>,
    read: Option<u16>,
}

impl Test {
    /// `ending` is what follows the read's address.
    fn all_lines(&self, ending: &str) -> Vec<String> {
        let read = self.read.map(|address| format!("read {address:04X}{ending}"));
        self.lines.iter().cloned().chain(read).collect()
    }

    fn after(&self, symptoms: &Symptoms) -> Result<Symptoms> {
        symptoms.followed_by(&self.all_lines(" expect driven"))
    }

    fn memory(writes: &[(u16, u8)], read: u16) -> Self {
        let lines = writes.iter().map(|(address, byte)| format!("write {address:04X} {byte:02X}"));
        Self { lines: lines.collect(), read: Some(read) }
    }
}

/// A step, and what it is worth.
struct Choice {
    worth: f64,
    test: Test,
    point: Option<Point>,
    split: Split,
}

struct Chooser<'a> {
    sound: &'a Sound,
    case: &'a Case<'a>,
    survivors: &'a [Survivor],
    odds: Odds<'a>,
    best: Option<Choice>,
}

/// Writes and reads at and round the address that went wrong. Only RAM is written to.
fn memory_tests(
    sound: &Sound,
    symptoms: &Symptoms,
    of_sound: &Fit,
    most: usize,
) -> Result<Vec<Test>> {
    let wrong =
        of_sound.missed.iter().chain(&of_sound.lucky).filter_map(|&it| symptoms.looks[it].cycle);
    let cycles = wrong.chain(symptoms.cycles().into_iter().rev());
    let Some((here, _)) = cycles.filter_map(Cycle::memory).next() else { return Ok(Vec::new()) };
    let gives = |test: &Test| {
        Ok::<_, crate::error::Error>(match sound.run(&test.after(symptoms)?)?.seen.last() {
            Some(Seen::Bus { levels, driven: 0xFF, .. }) => Level::byte(levels),
            _ => None,
        })
    };
    let keeps = |address, byte| {
        Ok::<_, crate::error::Error>(
            gives(&Test::memory(&[(address, byte)], address))? == Some(byte),
        )
    };
    let is_ram =
        |address| Ok::<_, crate::error::Error>(keeps(address, 0x5A)? && keeps(address, 0xA5)?);
    // In a read alone, a probe tells a line that nothing drives from one that carries wrong data.
    let (mut tests, is_ram_here) = (vec![Test::memory(&[], here)], is_ram(here)?);
    if is_ram_here {
        tests.extend([0x69, 0x96, 0x00, 0xFF].map(|byte| Test::memory(&[(here, byte)], here)));
    }
    // The highest lines choose the chip, and the lowest its register.
    for there in [15, 14, 13, 12, 0, 11, 1, 10, 7, 9, 8, 2, 6, 5, 4, 3].map(|line| here ^ 1 << line)
    {
        if tests.len() >= most {
            break;
        } else if is_ram(there)? {
            tests.push(Test::memory(&[(there, 0x69)], there));
            tests.extend(is_ram_here.then(|| Test::memory(&[(here, 0x69), (there, 0x96)], here)));
        } else if gives(&Test::memory(&[], there))?.is_some() {
            tests.push(Test::memory(&[], there));
        }
    }
    Ok(tests)
}

/// Each input that the script sets, turned over, and then turned over and back.
fn input_tests(symptoms: &Symptoms) -> Vec<Test> {
    let wait = format!("wait {}", symptoms.last_wait().unwrap_or(Time::us(1.0)));
    let inputs = symptoms.inputs();
    let inputs = inputs.iter().filter_map(|(net, level)| Some((net, level.known()?)));
    let moves = [1, 2].into_iter().flat_map(|count| inputs.clone().map(move |it| (count, it)));
    let test = |(count, (net, is_high)): (usize, (_, bool))| {
        let levels = [!is_high, is_high].into_iter().take(count);
        let lines =
            levels.flat_map(|level| [format!("set {net} {}", u8::from(level)), wait.clone()]);
        Test { lines: lines.collect(), read: None }
    };
    moves.map(test).collect()
}

impl Chooser<'_> {
    fn offer(&mut self, share: f64, test: &Test, point: Option<Point>, split: Split) {
        let worth = share * split.gain;
        // Sums in another order must not change the choice.
        if split.gain > LEAST_GAIN
            && self.best.as_ref().is_none_or(|best| worth > best.worth + 1e-9)
        {
            self.best = Some(Choice { worth, test: test.clone(), point, split });
        }
    }

    /// The nets that a probe can be put on and trusted, in an order that no file's order changes.
    fn nets(&self) -> Vec<Point> {
        let netlist = &self.sound.assembly.netlist;
        let mut nets = IndexSet::new();
        for package in netlist.packages.iter().filter(|it| it.value == crate::netlist::Value::None)
        {
            let logic =
                package.connections().filter(|(_, pin, _)| pin.kind.reads() || pin.kind.drives());
            nets.extend(logic.map(|(.., net)| net));
        }
        nets.retain(|net: &NetId| !net.is_rail() && !self.case.loose_nets[net.index()]);
        nets.sort_by_cached_key(|&net| netlist.net_name(net));
        nets.into_iter().map(|net| Point { net, pin: None }).collect()
    }

    /// The pins that some suspect has off their nets.
    fn pins(&self) -> Vec<Point> {
        let points = self.survivors.iter().filter(|it| !it.fault.is_of_component);
        let points = points
            .filter_map(|it| Some(Point { net: it.fault.net?, pin: Some(it.fault.lifted()?) }));
        Vec::from_iter(IndexSet::<Point>::from_iter(points))
    }

    /// `runs` has some for each suspect.
    fn offer_probes(&mut self, share: f64, test: &Test, points: &[Point], runs: &[Vec<&Record>]) {
        let is_plain = test.lines.is_empty() && test.read.is_none();
        let made = Vec::from_iter(self.case.closing().filter(|_| is_plain));
        for &point in points.iter().filter(|&&point| made.iter().all(|it| it.0 != point)) {
            let of_net = made.iter().find_map(|&(other, said)| match said {
                Said::Probe(reading) if other == Point { pin: None, ..point } => Some(reading),
                _ => None,
            });
            let seen = self.survivors.iter().zip(runs).map(|(Survivor { fault, .. }, runs)| {
                let each = runs.iter().map(|record| point.readings(record, Some(fault)));
                let known = of_net.filter(|_| !point.is_lifted_by(Some(fault))).map(Readings::only);
                Seen::Probe(known.or(each.reduce(Readings::or)).unwrap_or(Readings::ANY))
            });
            let seen = Vec::from_iter(seen);
            if seen.iter().any(|it| *it != seen[0]) {
                let split = self.odds.split(&seen, &Reading::ALL.map(Said::Probe), true);
                self.offer(share, test, Some(point), split);
            }
        }
    }

    fn offer_read(&mut self, test: &Test, runs: &[Vec<&Record>]) {
        let last = |runs: &Vec<&Record>| {
            runs.iter()
                .filter_map(|it| it.seen.last().copied())
                .reduce(either)
                .unwrap_or(Seen::Nothing)
        };
        let seen = Vec::from_iter(runs.iter().map(last));
        let bytes = seen.iter().filter_map(|seen| match seen {
            Seen::Bus { levels, .. } => Level::byte(
                &levels.map(|level| if level == Level::Z { Level::High } else { level }),
            ),
            _ => None,
        });
        let bytes = IndexSet::<u8>::from_iter(bytes).into_iter().take(MOST_BYTES);
        let results = Vec::from_iter(bytes.map(|byte| Said::Bus(byte.into())));
        let split = self.odds.split(&seen, &results, false);
        self.offer(TROUBLE, test, None, split);
    }

    fn offer_tests(&mut self, trial: &mut Trial, of_sound: &Fit) -> Result<()> {
        let Self { sound, survivors, case, .. } = *self;
        let faults = Vec::from_iter(survivors.iter().map(|it| &it.fault));
        let boards = IndexSet::<Effect>::from_iter(faults.iter().map(|it| Effect::of(it))).len();
        let affordable = (MOST_WORK / (boards as u64 * sound.work)) as usize;
        if affordable < FEWEST_TESTS && self.best.is_some() {
            return Ok(());
        }
        let most = affordable.clamp(FEWEST_TESTS, MOST_TESTS);
        let mut tests = memory_tests(sound, case.symptoms, of_sound, most + 4)?;
        tests.extend(input_tests(case.symptoms));
        // A read that has been made tells no more a second time, though a probe on it may.
        let done = case.symptoms.followed_by(&["wait 0ns".to_owned()])?.stimulus();
        let has_had = |test: &Test, ending: &str, then: &str| {
            let alone = Symptoms::from_text("", &test.all_lines(ending).join("\n"));
            test.read.is_some() && alone.is_ok_and(|it| done.contains(&(it.stimulus() + then)))
        };
        let is_read = |test: &Test| has_had(test, " expect driven", "");
        let is_probed = |test: &Test| has_had(test, "", "probe");
        tests.retain(|test| !is_probed(test) && (test.lines.is_empty() || !is_read(test)));
        tests.truncate(most);
        if tests.is_empty() {
            return Ok(());
        }
        let scripts =
            tests.iter().map(|test| test.after(case.symptoms)).collect::<Result<Vec<_>>>()?;
        let longer = |[waking, script]: [Time; 2]| [waking, (script * 3).min(Time::LONGEST)];
        let allowance =
            Allowance { times: sound.allowance.times.map(longer), ..sound.allowance.clone() };
        let tried = each_effect(trial, &faults, |changed, fault| {
            let mut board = Faulty::new(changed, sound, fault);
            let fit = survivors.iter().find(|it| std::ptr::eq(&it.fault, fault)).map(|it| &it.fit);
            let draw = Draw(fit.and_then(|fit| fit.agreeing.first().copied()).unwrap_or(0));
            let records =
                scripts.iter().map(|it| board.run((it, &allowance), draw, &mut |_, _| true));
            records.collect::<Result<Vec<_>>>()
        })?;
        let nets = self.nets();
        for (place, test) in tests.iter().enumerate() {
            let runs = faults.iter().map(|fault| match &tried[&Effect::of(fault)] {
                Tried::Gave(records) => vec![&records[place]],
                _ => Vec::new(),
            });
            let runs = Vec::from_iter(runs);
            if test.read.is_some() && !is_read(test) {
                self.offer_read(test, &runs);
            }
            self.offer_probes(TROUBLE, test, &nets, &runs);
        }
        Ok(())
    }

    fn into_step(self) -> Option<Step> {
        let (Choice { test, point, split, .. }, assembly) = (self.best?, &self.sound.assembly);
        let netlist = &assembly.netlist;
        let net = point.map(|point| netlist.net_name(point.net));
        // An input is the place to touch: the output that drives it may be the pin that is open.
        let on_net = |point: Point| {
            let pins = netlist.pins_by_net().swap_remove(point.net.index()).into_iter();
            pins.min_by_key(|&(id, pin)| {
                let package = netlist.package(id);
                let is_lifted =
                    self.survivors.iter().any(|it| it.fault.lifted() == Some((id, pin)));
                let is_input = package.part.pins[pin.index()].kind == PinKind::Input;
                (!package.is_chip(), is_lifted, !is_input, pin_name(assembly, id, pin))
            })
        };
        let pin = point.and_then(|point| point.pin.or_else(|| on_net(point)));
        let pin = pin.map(|(id, pin)| pin_name(assembly, id, pin));
        let is_word = |name: &&String| {
            let line = format!("probe {name} low");
            let named =
                Symptoms::from_text("", &line).ok().and_then(|it| it.looks.first()?.name.clone());
            named.is_some_and(|named| Point::named(assembly, &named).ok() == point)
        };
        let target = net.iter().find(is_word).or(pin.as_ref()).cloned().unwrap_or_default();
        let address = test.read.unwrap_or_default();
        let branch = |outcome: super::split::Outcome| {
            let (reading, line) = match outcome.said {
                Some(Said::Probe(it)) => (Some(it.to_string()), format!("probe {target} {it}")),
                Some(Said::Bus(Expect::Bits { value, .. })) => {
                    (Some(format!("{value:02X}")), format!("read {address:04X} expect {value:02X}"))
                }
                _ => (None, format!("read {address:04X} expect ??")),
            };
            let parts = outcome.parts.iter().map(|&part| self.odds.parts[part].to_owned());
            Branch { reading, line, parts: parts.collect() }
        };
        let outcomes = split.outcomes.into_iter().map(branch).collect();
        let test = if point.is_some() { test.all_lines("") } else { test.lines };
        Some(Step { test, pin, net, outcomes })
    }
}

/// None if there is one part left, or nothing tells the parts apart.
pub(super) fn step(
    trial: &mut Trial,
    sound: &Sound,
    case: &Case,
    of_sound: &Fit,
    survivors: &[Survivor],
) -> Result<Option<Step>> {
    let mut chooser = Chooser { sound, case, survivors, odds: Odds::new(survivors), best: None };
    if chooser.odds.parts.len() < 2 {
        return Ok(None);
    }
    let runs =
        survivors.iter().map(|it| it.fit.agreeing.iter().map(|&run| &it.records[run]).collect());
    let runs = Vec::from_iter(runs);
    let is_good =
        |chooser: &Chooser| chooser.best.as_ref().is_some_and(|it| it.split.gain >= GOOD_GAIN);
    chooser.offer_probes(1.0, &Test::default(), &chooser.nets(), &runs);
    if !is_good(&chooser) {
        chooser.offer_probes(TROUBLE, &Test::default(), &chooser.pins(), &runs);
    }
    if !is_good(&chooser) {
        chooser.offer_tests(trial, of_sound)?;
    }
    Ok(chooser.into_step())
}
