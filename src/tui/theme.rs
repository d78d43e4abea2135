//! Colours and glyphs. Nothing is said by colour alone.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

use super::preferences::Shade;

#[derive(Clone, Copy)]
pub struct Theme {
    pub bad: Style,
    pub warning: Style,
    pub good: Style,
    pub accent: Style,
    pub faint: Style,
    pub keyword: Style,
    pub literal: Style,
    pub selected: Style,
    /// The selected row of a pane that does not have the keys.
    pub resting: Style,
    pub cursor: Style,
    pub ascii: bool,
}

impl Theme {
    pub fn new(shade: Shade, ascii: bool) -> Self {
        // `Auto` has mid-tones and sets both colours of a highlight, so it reads on any background.
        let [bad, warning, good, accent, faint, keyword, literal, on_highlight, selected, resting] =
            match shade {
                Shade::Auto => [203, 172, 35, 38, 244, 134, 137, 255, 24, 238],
                Shade::Dark => [203, 215, 78, 81, 245, 176, 180, 255, 24, 237],
                Shade::Light => [160, 130, 28, 25, 243, 90, 94, 16, 153, 254],
                Shade::None => {
                    let plain = Style::new();
                    let (bold, selected) = (plain.bold(), plain.reversed());
                    return Self {
                        bad: bold,
                        warning: plain,
                        good: plain,
                        accent: bold,
                        faint: plain.dim(),
                        keyword: plain,
                        literal: plain,
                        selected,
                        resting: plain.underlined(),
                        cursor: bold,
                        ascii,
                    };
                }
            }
            .map(Color::Indexed);
        let [bad, warning, good, accent, faint, keyword, literal] =
            [bad, warning, good, accent, faint, keyword, literal].map(|colour| Style::new().fg(colour));
        let [selected, resting] = [selected, resting].map(|colour| Style::new().fg(on_highlight).bg(colour));
        Self {
            bad,
            warning,
            good,
            accent,
            faint,
            keyword,
            literal,
            selected,
            resting,
            cursor: resting,
            ascii,
        }
    }

    /// The views draw with Unicode; for a terminal without it, this replaces each glyph afterwards.
    pub fn finish(&self, buffer: &mut Buffer) {
        for cell in buffer.content.iter_mut().filter(|cell| self.ascii && !cell.symbol().is_ascii()) {
            cell.set_char(match cell.symbol() {
                "─" | "·" => '-',
                "▆" => '"',
                "▁" => '_',
                "│" | "┃" | "▕" | "▏" | "⊢" => '|',
                "╭" | "╮" | "╰" | "╯" | "✓" => '+',
                "╳" | "✗" => 'X',
                "░" | "…" => '.',
                "█" | "▓" => '#',
                "↳" | "→" | "▸" | "▶" => '>',
                "←" => '<',
                "↑" => '^',
                "↓" | "▼" | "▾" => 'v',
                "●" | "◆" => '*',
                "○" | "◇" => 'o',
                "≠" => '!',
                "∅" => '0',
                "◐" => '/',
                "↺" => '@',
                "═" => '=',
                spinner if ("⠀"..="⣿").contains(&spinner) => '~',
                _ => '?',
            });
        }
    }
}
