//! What `--set` can change in a drive.

use crate::error::{Error, Result};
use crate::formats::disk::LAST_CYLINDER;
use crate::units::{Time, parse_percent};

/// Half of the shortest time between two pulses.
const MOST_DISPLACEMENT: Time = Time::us(2.0);

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// 1 is 300 rpm.
    pub speed: f64,
    /// Each pulse that is read is early or late by up to this much.
    pub jitter: Time,
    /// How far a pulse with one close neighbour is pushed away from it.
    pub shift: Time,
    /// Where the head is at power-up.
    pub cylinder: u8,
    pub protect: bool,
    /// The read data in a flux capture, unless it is to be found.
    pub channel: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        let (jitter, shift) = (Time::ZERO, Time::ZERO);
        Self { speed: 1.0, jitter, shift, cylinder: 0, protect: false, channel: None }
    }
}

fn speed(value: &str) -> Result<f64> {
    let speed = match value.split_at_checked(1) {
        Some(("+", error)) => parse_percent(error).map(|error| 1.0 + error),
        Some(("-", error)) => parse_percent(error).map(|error| 1.0 - error),
        _ => parse_percent(value),
    };
    speed.ok().filter(|speed| (0.5..=1.5).contains(speed)).ok_or_else(|| {
        error!("a speed is 50% to 150% of 300 rpm, or an error with its sign, such as -3%")
    })
}

fn displacement(value: &str) -> Result<Time> {
    match if value == "0" { Time::ZERO } else { value.parse()? } {
        time if time <= MOST_DISPLACEMENT => Ok(time),
        _ => Err(error!("a pulse can be moved by at most {MOST_DISPLACEMENT}")),
    }
}

impl Settings {
    pub fn set(&mut self, field: &str, value: &str) -> Result<()> {
        match field {
            "speed" => self.speed = speed(value)?,
            "jitter" => self.jitter = displacement(value)?,
            "shift" => self.shift = displacement(value)?,
            "channel" => self.channel = (value != "auto").then(|| value.to_owned()),
            "cylinder" => {
                let cylinder = value.parse().ok().filter(|&cylinder| cylinder <= LAST_CYLINDER);
                self.cylinder =
                    cylinder.ok_or_else(|| error!("a cylinder is 0 to {LAST_CYLINDER}"))?;
            }
            "protect" => {
                self.protect = match &*value.to_lowercase() {
                    "on" => true,
                    "off" => false,
                    _ => return Err(Error::unknown("value", value, ["on", "off"])),
                }
            }
            _ => {
                let fields = self.values().into_iter().map(|(field, _)| field);
                return Err(Error::unknown("setting of a drive", field, fields));
            }
        }
        Ok(())
    }

    pub fn values(&self) -> Vec<(&'static str, String)> {
        let time = |time: Time| time.to_string().replace(' ', "");
        vec![
            ("speed", format!("{}%", (self.speed * 1e6).round() / 1e4)),
            ("jitter", time(self.jitter)),
            ("shift", time(self.shift)),
            ("cylinder", self.cylinder.to_string()),
            ("protect", if self.protect { "on" } else { "off" }.to_owned()),
            ("channel", self.channel.as_deref().unwrap_or("auto").to_owned()),
        ]
    }
}
