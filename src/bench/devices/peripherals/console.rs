//! A person at a terminal: a pseudo-terminal, or our own input and output.

use std::io::{self, Read, Write};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::units::Time;

/// How many typed bytes may wait here. The rest wait in the operating system.
const TYPE_AHEAD: usize = 256;
/// How far the board may get ahead of the clock on the wall.
const LEAD: Duration = Duration::from_millis(2);

pub(super) struct Console {
    pub typed: Receiver<u8>,
    screen: Box<dyn Write>,
    /// The pseudo-terminal's device, which is kept open so that a program can come and go.
    pub device: Option<(String, std::fs::File)>,
    /// A moment on the wall's clock, and the simulated time that it stands for.
    anchor: Option<(Instant, Time)>,
}

impl Console {
    fn new(keys: impl Read + Send + 'static, screen: impl Write + 'static) -> Self {
        let (sender, typed) = sync_channel(TYPE_AHEAD);
        std::thread::spawn(move || {
            for key in io::BufReader::new(keys).bytes() {
                match key {
                    Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                        std::thread::sleep(LEAD)
                    }
                    Ok(key) if sender.send(key).is_ok() => {}
                    _ => return,
                }
            }
        });
        Self { typed, screen: Box::new(screen), device: None, anchor: None }
    }

    pub fn stdio() -> Self {
        Self::new(io::stdin(), io::stdout())
    }

    #[cfg(unix)]
    pub fn pty() -> Result<Self> {
        use nix::fcntl::{FcntlArg, OFlag, fcntl};
        use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};
        let open = || -> io::Result<Self> {
            let pty = nix::pty::openpty(None, None)?;
            let mut settings = tcgetattr(&pty.slave)?;
            cfmakeraw(&mut settings);
            tcsetattr(&pty.slave, SetArg::TCSANOW, &settings)?;
            // With no one listening, what the board sends is lost, as it is on a real line.
            fcntl(&pty.master, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
            let (path, master) =
                (nix::unistd::ttyname(&pty.slave)?, std::fs::File::from(pty.master));
            let device = Some((path.display().to_string(), pty.slave.into()));
            Ok(Self { device, ..Self::new(master.try_clone()?, master) })
        };
        open().map_err(|cause| error!("cannot open a pseudo-terminal: {cause}"))
    }

    #[cfg(not(unix))]
    pub fn pty() -> Result<Self> {
        Err(error!("this system has no pseudo-terminals: use stdio"))
    }

    pub fn show(&mut self, byte: u8) {
        // A reader that has gone is a terminal that is switched off.
        let _ = self.screen.write_all(&[byte]).and_then(|()| self.screen.flush());
    }

    /// Waits for real time to catch up. A board that has fallen behind does not hurry later.
    pub fn keep_pace(&mut self, now: Time) {
        let (wall, since) = *self.anchor.get_or_insert_with(|| (Instant::now(), now));
        let simulated = Duration::from_nanos((now - since).as_ns() as u64);
        if simulated > LEAD {
            std::thread::sleep(simulated.saturating_sub(wall.elapsed()));
            self.anchor = Some(((wall + simulated).max(Instant::now() - LEAD), now));
        }
    }
}
