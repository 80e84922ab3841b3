//! A board's sheets, and the places on them that rules and findings link to.
//!
//! A place is a set of frames over a sheet, shown only while it is the page's target. That needs no
//! script, and no second copy of the sheet.

use maud::{Markup, html};

use super::markup::{details, scrolling, verbatim};
use crate::bench::Assembly;
use crate::check::{Finding, Margin};
use crate::design::{Design, PlacedArc};
use crate::netlist::Subject;
use crate::report::schematic::{Area, Sheet, sheets};

pub(super) struct Schematic<'a> {
    /// What the board's ids begin with.
    id: &'a str,
    /// Each sheet, with the places on it.
    sheets: Vec<(Sheet, Vec<Markup>)>,
    subjects: usize,
}

/// The output pin that an arc ends on, unless it ends inside its package.
fn end_of(design: &Design, placed: &PlacedArc) -> Option<Subject> {
    let pin = design.netlist.package(placed.package).part.pin_of(placed.arc.to)?;
    Some(design.netlist.pin_subject(placed.package, pin))
}

fn frame(Area { x, y, width, height }: Area, origin: (i32, i32)) -> Markup {
    let (left, top) = (x - origin.0, y - origin.1);
    html! { i style=(format!("left:{left}px;top:{top}px;width:{width}px;height:{height}px")) {} }
}

impl<'a> Schematic<'a> {
    pub fn new(id: &'a str, assembly: &Assembly) -> Self {
        let sheets = sheets(assembly).into_iter().map(|sheet| (sheet, Vec::new())).collect();
        Self { id, sheets, subjects: 0 }
    }

    /// Marks a rule's part and both its paths, and gives the links to them.
    pub fn rule(&mut self, margin: &Margin) -> Markup {
        let on_paths = margin
            .critical
            .iter()
            .flat_map(|scene| scene.arcs().filter_map(|arc| end_of(&scene.design, arc)));
        let spots =
            Vec::from_iter([Subject::Package(margin.part.clone())].into_iter().chain(on_paths));
        self.mark(&format!("{} of {}", margin.rule, margin.part), &spots)
    }

    /// Marks the parts that a finding names, and those that its edges came through.
    pub fn finding(&mut self, finding: &Finding) -> Markup {
        let named = finding.named.iter().cloned();
        let arcs = finding.trails.iter().flat_map(|trail| &trail.arcs);
        let design = finding.scene.as_ref().map(|scene| &*scene.design);
        let on_trails = arcs.filter_map(|arc| end_of(design?, &design?.arcs[arc.index()]));
        self.mark(&finding.kind.to_string(), &Vec::from_iter(named.chain(on_trails)))
    }

    fn mark(&mut self, subject: &str, spots: &[Subject]) -> Markup {
        self.subjects += 1;
        let (id, mut links) = (format!("{}-p{}", self.id, self.subjects), Vec::new());
        for (number, (sheet, places)) in self.sheets.iter_mut().enumerate() {
            let areas = spots.iter().flat_map(|spot| match spot {
                Subject::Package(name) => sheet.areas(name, None),
                Subject::Pin(name, pin) => sheet.areas(name, Some(pin)),
                _ => Vec::new(),
            });
            let mut areas = Vec::from_iter(areas);
            areas.sort();
            areas.dedup();
            let Some(&Area { x, y, .. }) = areas.first() else { continue };
            places.push(html! {
                span.place id={ (id) "-" (number) } style=(format!("left:{x}px;top:{y}px")) {
                    @for area in areas { (frame(area, (x, y))) }
                    a href={ "#" (id) } { "↩ " (subject) }
                }
            });
            links.push(html! {
                @if links.is_empty() { "On the schematic: " } @else { ", " }
                a href={ "#" (id) "-" (number) } { (sheet.name) }
            });
        }
        html! { @if !links.is_empty() { p id=(id) { @for link in links { (link) } } } }
    }

    /// The sheets are folded away, but a browser opens the one that a link leads into.
    pub fn finish(self) -> Markup {
        html! {
            @for (Sheet { name, svg, .. }, places) in self.sheets {
                @let sheet = html! { div.sheet { (verbatim(&svg)) @for place in places { (place) } } };
                (details("more", false, &name, scrolling(&name, sheet)))
            }
        }
    }
}
