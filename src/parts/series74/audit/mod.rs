//! Holds the built parts, and the rules that fill their gaps, to the tables of figures.
//! `cargo test --lib audit -- --nocapture` prints the measurements that docs/parts.md quotes.

mod factors;
mod paths;
mod rows;
mod shares;

fn percent(count: usize, of: usize) -> f64 {
    (100.0 * count as f64 / of.max(1) as f64).round()
}
