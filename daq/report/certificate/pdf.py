"""The certificate as a paged PDF. Users' text is never read as markup."""

from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from fpdf import FPDF

from daq.analysis.calibration.certificate import Certificate
from daq.report.certificate import strip
from daq.report.certificate.fonts import further_fonts, own_font
from daq.text.calibration import wording
from daq.text.calibration.table import Line, Table, table_of

# In millimetres, on A4. The bottom margin leaves room for printing on Letter.
_MARGIN, _BOTTOM, _LABELS, _PLOT, _GAP, _ROW, _LINE = 16.0, 20.0, 38.0, 24.0, 2.2, 4.6, 4.6
_INK, _GREY, _BLUE, _RULE, _RED = "#1c2430", "#566070", "#0b5f94", "#d5dae1", "#b02a00"
_TEXT, _FIGURES = 9.0, 8.0
_FIRST_SHAPED = "\u0300"  # below it every character stands by itself, from left to right
_PLAIN = frozenset("Ω−")


def as_pdf(certificate: Certificate) -> bytes:
    """Laid out twice: the number of pages is then plain text, and no text can be mistaken for its placeholder."""
    table = table_of(certificate)
    fonts = further_fonts("".join(_texts(certificate, table)))
    pages = _Pages(certificate, table, fonts, 0).pages_count
    return bytes(_Pages(certificate, table, fonts, pages).output())


def _texts(certificate: Certificate, table: Table) -> Iterable[str]:
    yield from (certificate.run, wording.identifier(certificate), *table.notes, *table.sections)
    yield from (*wording.cautions(certificate).values(), *wording.statements(certificate).values())
    yield from (text for _, text in wording.facts(certificate))
    yield from (cell for lines in table.sections.values() for line in lines for cell in line.cells)


class _Pages(FPDF):
    def __init__(self, certificate: Certificate, table: Table, fonts: list[Path], pages: int) -> None:
        super().__init__(format="A4")
        self._certificate, self._table, self._total = certificate, table, pages
        self.alias_nb_pages("")
        self.add_font("text", "", own_font(False))
        self.add_font("text", "B", own_font(True))
        for number, path in enumerate(fonts):
            self.add_font(f"further{number}", "", path)
        if fonts:
            self.set_fallback_fonts([f"further{number}" for number in range(len(fonts))], exact_match=False)
        self.set_title(" ".join([*wording.marks(certificate), wording.TITLE, wording.identifier(certificate)]))
        self.set_creator(f"benchdaq {version('benchdaq')}")
        self.set_lang("en")
        self.set_margins(_MARGIN, 12)
        self.set_auto_page_break(True, _BOTTOM)
        self.c_margin = 0
        self._front()
        self._results()
        self._close()

    def header(self) -> None:
        shaping = self.text_shaping
        self._style(8, _GREY)
        self.cell(0, 4, f"Page {self.page_no()} of {self._total}", align="R", new_x="LMARGIN")
        self._write(f"{wording.TITLE} {wording.identifier(self._certificate)}", self.epw - 30, 4)
        if marks := wording.marks(self._certificate):
            self._style(11, _RED, bold=True)
            self.cell(0, 7, "  ·  ".join(marks), align="C", new_x="LMARGIN", new_y="NEXT")
        self._rule(_GREY)
        self.ln(4)
        self.text_shaping = shaping

    def _front(self) -> None:
        self.add_page()
        self._style(20, bold=True)
        self._write(wording.TITLE, height=10)
        self._style(12)
        self._write(wording.identifier(self._certificate), height=6)
        self.ln(3)
        for caution in wording.cautions(self._certificate).values():
            self._style(_TEXT, _RED)
            self._write(caution)
            self.ln(1.5)
        self.ln(1.5)
        runs = [run for run in (self._certificate.as_found, self._certificate) if run]
        for run, (label, text) in zip(runs, wording.verdicts(self._certificate), strict=True):
            self._fact(label, text, strip.colour_of(run.verdict), bold=True)
        self.ln(2)
        for label, text in wording.facts(self._certificate):
            self._fact(label, text)
        self._keep(18)
        self.ln(12)
        self._style(_TEXT, _GREY)
        self.cell(_LABELS, _LINE, "Signature")
        self.set_draw_color(_INK)
        self.line(self.x, self.y + _LINE, self.x + 80, self.y + _LINE)
        self.ln(_LINE)

    def _results(self) -> None:
        table = self._table
        size, widths = self._fit()
        self._heading("Results", 45)
        for title, lines in table.sections.items():
            self._keep(4 * _ROW + 3)
            self._section(title, size, widths)
            for line, following in zip(lines, [*lines[1:], None], strict=True):
                if self.will_page_break(_ROW * (2 if line.as_found and following else 1)):
                    self.add_page()
                    self._section(f"{title}, continued", size, widths)
                self._line(line, size, widths)
            self.ln(2)
        self._style(8, _GREY)
        self._write(wording.PLOT_LEGEND)
        self.ln(2)
        for number, note in enumerate(table.notes, 1):
            self._fact(f"Note {number}", note)

    def _close(self) -> None:
        self._heading("Statements", 35)
        for heading, text in wording.statements(self._certificate).items():
            self._fact(heading, text)
        self._keep(16)
        self.ln(2)
        self._style(8, _GREY)
        self._write(f"Made by benchdaq {version('benchdaq')} from the run {self._certificate.run}.")
        self._style(_TEXT, bold=True)
        self.cell(0, 9, f"— {wording.END} —", align="C")

    def _fit(self) -> tuple[float, list[float]]:
        """The largest type in which the table is no wider than the page, and the columns' widths."""
        rows = [self._table.headings, *(line.cells for lines in self._table.sections.values() for line in lines)]
        needed = []
        for heading, column in zip(rows[0], zip(*rows, strict=True), strict=True):
            self._style(_FIGURES, bold=heading == "Verdict")
            needed.append(max(map(self.get_string_width, set(column))))
        room = self.epw - _PLOT - _GAP * len(needed)
        scale = min(room / sum(needed), 1.0)
        spare = (room - scale * sum(needed)) / len(needed)
        return _FIGURES * scale, [width * scale + spare + _GAP for width in needed]

    def _section(self, title: str, size: float, widths: list[float]) -> None:
        self._style(_TEXT, _BLUE, bold=True)
        self._write(title, height=6)
        self._style(size, _GREY)
        self._cells(self._table.headings, widths)
        self.cell(_PLOT, _ROW, wording.PLOT_HEADING, align="C", new_x="LMARGIN", new_y="NEXT")
        self._rule(_GREY)

    def _line(self, line: Line, size: float, widths: list[float]) -> None:
        if self._total:  # the first pass only counts pages
            ink, colour = _GREY if line.as_found else _INK, strip.colour_of(line.verdict)
            place = self._table.headings.index("Verdict")
            self._style(size, ink)
            self._cells(["" if at == place else cell for at, cell in enumerate(line.cells)], widths)
            self._style(size, colour, bold=True)
            self.text(self.l_margin + sum(widths[:place]), self.y + 0.7 * _ROW, line.cells[place])
            if plot := strip.strip_of(line):
                self._plot(plot, colour, line.as_found)
        self.ln(_ROW)
        if not line.as_found:
            self._rule(_RULE)

    def _cells(self, cells: Iterable[str], widths: list[float]) -> None:
        x = self.l_margin
        for cell, width, right in zip(cells, widths, self._table.right, strict=True):
            if not _is_plain(cell):
                self.set_x(x)
                self.set_text_shaping(True)
                self.cell(width - _GAP, _ROW, cell, align="R" if right else "L")
                self.set_text_shaping(False)
            elif cell:  # several times as fast as a cell
                self.text(x + right * (width - _GAP - self.get_string_width(cell)), self.y + 0.7 * _ROW, cell)
            x += width
        self.set_x(x)

    def _plot(self, plot: strip.Strip, colour: str, hollow: bool) -> None:
        left, top, middle = self.x, self.y, self.y + _ROW / 2
        low, high = (left + _PLOT * edge for edge in strip.LIMITS)
        self.set_fill_color(strip.BAND)
        self.rect(low, top, high - low, _ROW, "F")
        self.set_draw_color(strip.AXIS)
        self.set_line_width(0.1)
        self.line(left + _PLOT / 2, top, left + _PLOT / 2, top + _ROW)
        self.set_draw_color(colour)
        self.set_fill_color("#ffffff" if hollow else colour)
        self.set_line_width(0.3)
        self.line(left + _PLOT * plot.low, middle, left + _PLOT * plot.high, middle)
        x = left + _PLOT * plot.error
        if plot.beyond:
            back = x - 1.8 * plot.beyond
            self.polygon([(x, middle), (back, middle - 0.9), (back, middle + 0.9)], style="DF")
        else:
            self.ellipse(x - 0.5, middle - 0.5, 1, 1, "DF")

    def _heading(self, text: str, room: float) -> None:
        self.ln(5)
        self._keep(room)
        self._style(12, _BLUE, bold=True)
        self._write(text, height=7)

    def _fact(self, label: str, text: str, colour: str = _INK, bold: bool = False) -> None:
        self._keep(2 * _LINE)
        self._style(_TEXT, _GREY)
        self.cell(_LABELS, _LINE, label)
        self._style(_TEXT, colour, bold)
        self._write(text)
        self.ln(1.2)

    def _write(self, text: str, width: float = 0, height: float = _LINE) -> None:
        """Each line of the text has its own direction."""
        x = self.x
        for line in text.split("\n"):
            self.set_x(x)
            self.set_text_shaping(not _is_plain(line))
            self.multi_cell(width, height, line, align="L", new_x="LMARGIN", new_y="NEXT")
        self.set_text_shaping(False)

    def _keep(self, height: float) -> None:
        if self.will_page_break(height):
            self.add_page()

    def _style(self, size: float, colour: str = _INK, bold: bool = False) -> None:
        self.set_font("text", "B" if bold else "", size)
        self.set_text_color(colour)

    def _rule(self, colour: str) -> None:
        self.set_draw_color(colour)
        self.set_line_width(0.1)
        self.line(self.l_margin, self.y, self.w - self.r_margin, self.y)


def _is_plain(text: str) -> bool:
    return all(character < _FIRST_SHAPED or character in _PLAIN for character in text)
