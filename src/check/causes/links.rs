//! The reasons for which one miss or finding belongs with another.

use super::evidence::{Fight, Miss};
use super::path::{Step, are_like, slowest};
use super::{Item, Role};
use crate::bench::Cycle;
use crate::check::{Status, When};
use crate::design::Shape;
use crate::netlist::{ArcKind, FindingKind, Subject};
use crate::units::Time;

/// A fight, or data that is late, is recorded when it is over. That may be this long after its harm.
const RECORDED_LATE: Time = Time::us(1.0);

/// The firmest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Link {
    /// The same fault on a like chip or bit, or the same pulse.
    Same,
    /// They share the edge that is at fault, or its source.
    Edge,
    /// It comes after the other. The best is the one that it goes with most closely from run to run,
    /// and then the nearest. A known miss is in every run, so that says nothing of it.
    Follows { is_known: bool, runs_without: usize, runs_alone: usize, gap: Time },
    /// It is wrong data on a board whose wiring is at fault, or that fails in some other way.
    Wiring,
}

/// Why `item` belongs with `earlier`, which is as grave or graver.
pub(super) fn link(earlier: &Item, item: &Item) -> Option<Link> {
    // What a setup file accepts must not take in what it does not, or hide in it.
    if earlier.is_accepted != item.is_accepted {
        return None;
    }
    // What follows from a part with no model has been excused, so a failure has another cause.
    if earlier.kind == Some(FindingKind::NotModelled) && item.status < earlier.status {
        return None;
    }
    if item.role == Role::Symptom {
        return symptom(earlier, item);
    }
    if straddles(earlier, item) {
        return Some(Link::Edge);
    }
    if (earlier.status == Status::Known) != (item.status == Status::Known) {
        return None;
    }
    let direct = match (&earlier.miss, &item.miss, &earlier.fight, &item.fight) {
        (Some(one), Some(other), ..) => misses(one, other, earlier, item),
        (Some(miss), _, _, Some(fight)) => {
            let is_upset = |step: &Step| {
                let made = miss.source_steps().filter(|_| miss.is_glitch);
                made.is_some_and(|[made, _]| step.is_like(made))
                    || step.kind == ArcKind::Clock && earlier.parts.contains(&step.part)
            };
            soon_after(earlier, item).filter(|_| fight.steps.iter().any(is_upset))
        }
        (_, Some(miss), Some(fight), _) => {
            let is_hit = fight.nets.iter().any(|net| miss.sides[0].touches(net));
            let ends_it = miss.sides[0]
                .path
                .iter()
                .any(|step| step.output.rises.is_none() && step.kind == ArcKind::Disable);
            soon_after(earlier, item).filter(|_| miss.shape == Shape::Setup && is_hit && ends_it)
        }
        (Some(miss), None, ..) => pulse(miss, item),
        (None, Some(miss), ..) => {
            pulse(miss, earlier).or_else(|| after_glitch(earlier, miss, item))
        }
        (.., Some(one), Some(other)) => fights(one, other, item),
        _ => findings(earlier, item),
    };
    direct.or_else(|| mixed(earlier, item))
}

/// A word that changes at its strobe misses the setup time on one side of it, and the hold time on the other.
fn straddles(earlier: &Item, item: &Item) -> bool {
    let (Some(one), Some(other)) = (&earlier.miss, &item.miss) else { return false };
    let is_pair = matches!(
        [one.shape, other.shape],
        [Shape::Setup, Shape::Hold] | [Shape::Hold, Shape::Setup]
    );
    let is_at_strobe = other.measured <= Time::ZERO && item.comes_with(earlier);
    is_pair
        && earlier.parts.iter().any(|part| item.parts.contains(part))
        && (0..2).all(|side| one.sides[side].nets == other.sides[1 - side].nets)
        && (is_at_strobe
            || earlier.is_asynchronous && item.is_asynchronous
            || item.when > When::Corner && earlier.when > When::Corner)
}

fn misses(one: &Miss, other: &Miss, earlier: &Item, item: &Item) -> Option<Link> {
    let is_same = |side: usize| {
        let changes = one.sides[side].change.as_ref().zip(other.sides[side].change.as_ref());
        let parts = [one, other].map(|miss| miss.sides[side].path.last().map(|step| &step.part));
        match changes {
            Some((one, other)) if one.net == other.net => one.is_like(other),
            Some((one, other)) => one.is_like(other) && parts[0] == parts[1],
            None => one.sides[side].nets == other.sides[side].nets,
        }
    };
    let slowest = |side: usize| {
        [one, other].map(|miss| slowest(miss.sides[side].own_path()).map(|step| &step.part))
    };
    let same_chips = earlier.parts.iter().any(|part| item.parts.contains(part));
    let is_timed = |miss: &Miss| matches!(miss.shape, Shape::Pulse | Shape::Period);

    // Like chips: the same limit, missed between the same strobes or through the same chips.
    let is_alike = |side: usize| {
        let is_word = [Shape::Setup, Shape::Hold][side] == one.shape;
        if is_word { slowest(side)[0] == slowest(side)[1] } else { is_same(side) }
    };
    let on_like_cards = || {
        let [one, other] = [earlier, item].map(|item| item.parts[0].rsplit(':').next());
        one == other && !same_chips
    };
    if earlier.symbol == item.symbol
        && (is_alike(0) && is_alike(1) || on_like_cards() && one.measured == other.measured)
    {
        return Some(Link::Same);
    }
    if let (Some(one), Some(other)) = (one.source_steps(), other.source_steps())
        && one[0].part == other[0].part
        && (one[0].output.is_like(&other[0].output)
            || (0..2).all(|side| one[side].input == other[side].input))
    {
        return Some(Link::Same);
    }
    // A clock that is too fast, whose period and both halves are short.
    let is_passed_on = one.source.is_none() && other.source.is_none();
    let roots = [one, other].map(|miss| {
        let side = &miss.sides[1];
        side.path.first().map_or(side.nets.first(), |step| Some(&step.input.net))
    });
    let on_one_net = one.sides[1].nets == other.sides[1].nets;
    if is_timed(one)
        && is_timed(other)
        && (on_one_net && same_chips || is_passed_on && roots[0] == roots[1])
    {
        return Some(Link::Edge);
    }
    if one.shape == Shape::Long || other.shape == Shape::Long {
        // An edge that is too late for one limit's end is late for another's start.
        let ends = [one, other].map(|miss| &miss.sides[usize::from(miss.shape == Shape::Long)]);
        let changes = ends[0].change.as_ref().zip(ends[1].change.as_ref());
        let is_shared = changes.is_some_and(|(one, other)| one.is_like(other));
        return (is_shared && item.comes_with(earlier)).then_some(Link::Edge);
    }
    // The same edge is late. A word is late because of the slowest chip on its way.
    let lasts =
        [one, other].map(|miss| miss.sides[0].own_path().last().filter(|step| !step.is_hosts()));
    let passes = |miss: &Miss, side: usize| {
        lasts[side]
            .is_some_and(|last| miss.sides[0].own_path().iter().any(|step| step.is_like(last)))
    };
    let is_late = match [one, other].map(|miss| miss.shape == Shape::Setup) {
        [true, true] => slowest(0)[0].is_some() && slowest(0)[0] == slowest(0)[1],
        [false, false] => {
            is_same(0) && passes(other, 0) && (same_chips || one.shape == other.shape)
        }
        _ => false,
    };
    // The same edge is early, or the word that ends two holds.
    let is_early = is_same(1) && same_chips;
    // Both edges of a glitch are at fault, wherever they go.
    let glitch = one.source_steps().filter(|_| one.is_glitch);
    let is_hit = glitch
        .is_some_and(|[made, _]| other.sides.iter().any(|side| side.touches(&made.output.net)));
    // A strobe that odd mixes cut short is out of place for the chip's other limits too.
    let is_cut = one.shape == Shape::Pulse
        && same_chips
        && earlier.when > When::Corner
        && other.sides.iter().any(|side| side.nets == one.sides[0].nets);
    ((is_late || is_early || is_hit || is_cut) && item.comes_with(earlier)).then_some(Link::Edge)
}

/// A finding of a stray pulse, and the limit that such a pulse breaks.
fn pulse(miss: &Miss, finding: &Item) -> Option<Link> {
    let on_its_way = |net: &String| {
        let after_source = miss.source.map_or(0, |[first, _]| first);
        let nets = miss.sides[0].path[after_source..].iter().map(|step| &step.output.net);
        nets.chain(&miss.sides[0].nets).any(|other| are_like(net, other))
    };
    let is_it = finding.role == Role::Pulse && miss.shape == Shape::Pulse;
    (is_it && finding.nets.iter().any(on_its_way)).then_some(Link::Same)
}

fn after_glitch(glitch: &Item, miss: &Miss, item: &Item) -> Option<Link> {
    let is_hit = glitch.nets.iter().any(|net| miss.sides.iter().any(|side| side.touches(net)));
    let is_real = glitch.role == Role::Pulse && glitch.kind != Some(FindingKind::Runt);
    let is_faulty = glitch.role == Role::Wiring && glitch.does_harm();
    (is_hit && (is_real && item.comes_with(glitch) || is_faulty)).then_some(Link::Edge)
}

fn fights(one: &Fight, other: &Fight, item: &Item) -> Option<Link> {
    let on_one_bus = one.nets.iter().any(|net| other.nets.iter().any(|other| are_like(net, other)));
    let is_in = |side: usize| {
        one.enables.contains(&other.enables[side]) || one.parts.contains(&other.parts[side])
    };
    // With typical parts the chip that joins in is at fault. Otherwise one is slow to let go.
    let shares = is_in(1) && is_in(0)
        || one.enables[1] == other.enables[1]
        || item.when > When::Typical && (is_in(0) || is_in(1));
    (on_one_bus && shares).then_some(Link::Same)
}

fn findings(earlier: &Item, item: &Item) -> Option<Link> {
    let nets =
        || earlier.nets.iter().flat_map(|one| item.nets.iter().map(move |other| (one, other)));
    let share_net = nets().any(|(one, other)| one == other);
    let share_part = earlier.parts.iter().any(|part| item.parts.contains(part));
    let like_bits = nets().any(|(one, other)| are_like(one, other));
    let is_same = match (earlier.role, item.role) {
        _ if earlier.is_stray() => share_part && (item.is_stray() || item.fight.is_some()),
        (Role::Pulse, Role::Pulse) => share_net || like_bits && share_part,
        // A chip with its supplies swapped has two pins wrong.
        _ if earlier.kind == item.kind && item.kind == Some(FindingKind::Supply) => {
            earlier.parts == item.parts
        }
        _ if earlier.kind == item.kind => share_net || like_bits && share_part,
        (Role::Wiring, _) => share_net && earlier.does_harm(),
        _ => false,
    };
    is_same.then_some(Link::Same)
}

/// One odd mix of delays breaks many limits of a chip at once. The first of them takes the rest.
fn mixed(earlier: &Item, item: &Item) -> Option<Link> {
    let reaches = |miss: &Miss| {
        let strobes = earlier.miss.iter().flat_map(|miss| match miss.shape {
            Shape::Setup => &miss.sides[1..],
            Shape::Hold => &miss.sides[..1],
            _ => &miss.sides[..],
        });
        let changes = strobes.flat_map(|side| &side.change);
        let mut nets = changes.map(|change| &change.net).chain(&earlier.nets);
        nets.any(|net| miss.sides.iter().any(|side| side.touches(net)))
    };
    let is_near = earlier.parts.iter().any(|part| item.parts.contains(part))
        || item.miss.as_ref().is_some_and(reaches);
    let is_slow = item.miss.as_ref().is_some_and(|miss| miss.shape == Shape::Long);
    let follows = if is_slow { follows } else { soon_after };
    (item.when > When::Corner && is_near).then(|| follows(earlier, item))?
}

fn soon_after(earlier: &Item, item: &Item) -> Option<Link> {
    follows(earlier, item)
        .filter(|link| matches!(link, Link::Follows { gap, .. } if *gap <= RECORDED_LATE))
}

fn follows(earlier: &Item, item: &Item) -> Option<Link> {
    let gap = |run: usize| {
        let gap = item.seen[run]? - earlier.seen[run]?;
        (gap >= Time::ZERO - RECORDED_LATE).then(|| gap.max(Time::ZERO - gap))
    };
    let runs = (0..item.seen.len()).filter(|&run| item.seen[run].is_some());
    let runs_without = runs.filter(|&run| gap(run).is_none()).count();
    let both = earlier.seen.iter().zip(&item.seen);
    let runs_alone = both.filter(|(earlier, item)| earlier.is_some() && item.is_none()).count();
    let is_known = earlier.status == Status::Known;
    Some(Link::Follows { is_known, runs_without, runs_alone, gap: gap(item.run?)? })
}

/// Wrong or unknown data belongs to what went wrong before it in its run.
fn symptom(earlier: &Item, item: &Item) -> Option<Link> {
    match earlier.role {
        // A known miss spoils nothing.
        _ if earlier.status == Status::Known && item.status == Status::Fail => None,
        Role::Wiring => earlier.does_harm().then_some(Link::Wiring),
        Role::Symptom => {
            let is_step = |item: &Item| matches!(item.subject, Some(Subject::Step(..)));
            let is_alike = earlier.when == item.when
                && (is_step(earlier) && is_step(item) || earlier.kind == item.kind);
            follows(earlier, item).or(is_alike.then_some(Link::Wiring))
        }
        // A pulse that was swallowed did nothing.
        _ if earlier.kind == Some(FindingKind::Runt) => None,
        // A script may have met the same stray answer by itself.
        _ if earlier.is_stray()
            && earlier.status <= item.status
            && item.cycle.is_some_and(|cycle| {
                !matches!(cycle, Cycle::Read(_) | Cycle::Idle)
                    && earlier.cycle.is_some_and(|other| other.verb() == cycle.verb())
            }) =>
        {
            Some(Link::Wiring)
        }
        _ => follows(earlier, item).filter(|_| !item.is_its_own),
    }
}
