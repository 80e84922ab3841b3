//! What `advise` found.

use super::{document, each};
use crate::check::Outcome;
use crate::repair::advise::{self, Change, Counsel, Effect};
use crate::report::{advice, causes};
use crate::units::Time;

objects! {
    Advised<'a>(counsel: &'a Counsel) {
        name: &'a str = &counsel.outcome.board,
        verdict: String = counsel.outcome.verdict.to_string(),
        advice: Vec<Advice<'a>> = each(&counsel.advice, Advice::new),
        compromises: Vec<Advice<'a>> = each(&counsel.compromises, Advice::new),
        uncured: Vec<Uncured> = each(&counsel.uncured, |it| Uncured::new((&counsel.outcome, it))),
    }
    Advice<'a>(piece: &'a advise::Advice) {
        set: Vec<String> = piece.cure.candidate().settings(),
        cures: Vec<&'a str> = Vec::from_iter(piece.cures()),
        verdict: String = piece.verdict.to_string(),
        summary: String = advice::summary(piece),
        changes: Vec<Moved<'a>> = each(piece.broken.iter().chain(&piece.cured), Moved::new),
    }
    Moved<'a>(effect: &'a Effect) {
        name: &'a str = &effect.standing().name,
        before: Option<Standing> = effect.before.as_ref().map(Standing::new),
        after: Option<Standing> = effect.after.as_ref().map(Standing::new),
    }
    Standing(standing: &advise::Standing) {
        status: String = standing.status.to_string(),
        typ_ns: Option<f64> = standing.typical.map(Time::as_ns),
        least_ns: Option<f64> = standing.least.map(Time::as_ns),
    }
    Uncured((outcome, uncured): (&Outcome, &advise::Uncured)) {
        summary: String = causes::summary(outcome, &outcome.causes[uncured.cause]),
        status: String = outcome.causes[uncured.cause].status.to_string(),
        why: String = uncured.why.to_string(),
        tried: Vec<Vec<String>> = each(uncured.tried.iter().flatten(), settings),
    }
}

fn settings(change: &Change) -> Vec<String> {
    each(change.names(), |name| format!("{name}={}", change.value))
}

pub(crate) fn advise(counsel: &Counsel) -> String {
    document(Advised::new(counsel))
}
