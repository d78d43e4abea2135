//! Takes over the terminal, and gives it back on every way out.

use std::io::{self, BufWriter, Stdout, stdout};

use crossterm::event::{DisableMouseCapture, EnableMouseCapture};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;

pub struct Terminal {
    pub screen: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    mouse: bool,
}

impl Terminal {
    pub fn open(mouse: bool) -> io::Result<Self> {
        let (report, owner) = (std::panic::take_hook(), std::thread::current().id());
        // A worker's panic is caught and shown as a warning; printing it would wreck the screen.
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().id() == owner {
                leave();
                report(panic);
            }
        }));
        let terminal =
            Self { screen: ratatui::Terminal::new(CrosstermBackend::new(BufWriter::new(stdout())))?, mouse };
        terminal.enter().map(|()| terminal)
    }

    /// Lends the terminal to an editor or the shell.
    pub fn lend<T>(&mut self, borrower: impl FnOnce() -> T) -> io::Result<T> {
        leave();
        let outcome = borrower();
        self.enter()?;
        // Resizing clears the screen, and makes the next frame draw everything.
        let size = self.screen.size()?;
        self.screen.resize(size.into()).map(|()| outcome)
    }

    pub fn set_mouse(&mut self, mouse: bool) -> io::Result<()> {
        self.mouse = mouse;
        if mouse { execute!(stdout(), EnableMouseCapture) } else { execute!(stdout(), DisableMouseCapture) }
    }

    fn enter(&self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        execute!(stdout(), EnterAlternateScreen)?;
        if self.mouse { execute!(stdout(), EnableMouseCapture) } else { Ok(()) }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        leave();
    }
}

fn leave() {
    if terminal::is_raw_mode_enabled().unwrap_or(true) {
        // If the terminal has gone, there is nothing left to restore.
        let _ = execute!(stdout(), DisableMouseCapture, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}
