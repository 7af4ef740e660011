"""The Language Server Protocol, on pygls."""

import asyncio
import re
from bisect import bisect_right
from collections.abc import Iterable
from importlib.metadata import version
from itertools import islice
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path
from pygls.workspace import TextDocument

from ...languages.common.source import unify_lines
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError
from ...synth.limits import MAX_BYTES
from ..remote.client import send
from .colours import LEGEND, colours
from .document import MOST_PROBLEMS, Document
from .statements import Problem

PLAY = "tutti.play"
_PAUSE = 0.4  # seconds without a key, after which the whole program is reviewed


class View:
    """A document, with its offsets as the editor's lines and columns."""

    def __init__(self, opened: TextDocument) -> None:
        name = to_fs_path(opened.uri)
        path = Path(name) if name else None
        by_ending = {each.ending: each.name for each in LANGUAGES.values()}
        language = by_ending.get(path.suffix.lower() if path else "", opened.language_id)
        text = unify_lines(opened.source) if len(opened.source) <= MAX_BYTES else ""
        self.document = Document(text, language if language in LANGUAGES else None, path)
        self.text = text
        self._starts = [0, *(end.end() for end in re.finditer("\n", text))]
        self._units = len if text.isascii() else opened.position_codec.client_num_units

    def position(self, offset: int) -> lsp.Position:
        return lsp.Position(*self.line_and_column(offset))

    def line_and_column(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._starts, offset) - 1
        return line, self._units(self.text[self._starts[line] : offset])

    def range(self, start: int, end: int) -> lsp.Range:
        return lsp.Range(self.position(start), self.position(end))

    def offset(self, position: lsp.Position) -> int:
        if position.line >= len(self._starts):
            return len(self.text)
        offset, units = self._starts[position.line], 0
        while units < position.character and self.text[offset : offset + 1] not in ("", "\n"):
            offset, units = offset + 1, units + self._units(self.text[offset])
        return offset


server = LanguageServer("tutti", version("tutti-shell"))
_views: dict[str, View] = {}
_reviews: dict[str, asyncio.TimerHandle] = {}


def _publish(uri: str, problems: Iterable[Problem]) -> None:
    view, kinds = _views[uri], lsp.DiagnosticSeverity
    found = [
        lsp.Diagnostic(
            view.range(start, end),
            message=message,
            severity=kinds.Error if is_error else kinds.Warning,
            source="tutti",
        )
        for start, end, message, is_error in islice(problems, MOST_PROBLEMS)
    ]
    number = server.workspace.get_text_document(uri).version
    server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, found, number))


def _forget(uri: str) -> None:
    _views.pop(uri, None)
    if review := _reviews.pop(uri, None):
        review.cancel()


def _analyse(uri: str) -> None:
    _forget(uri)
    view = _views[uri] = View(server.workspace.get_text_document(uri))
    _publish(uri, view.document.problems())
    loop = asyncio.get_running_loop()
    _reviews[uri] = loop.call_later(_PAUSE, lambda: _publish(uri, view.document.review()))


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def _opened(params: lsp.DidOpenTextDocumentParams) -> None:
    _analyse(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def _changed(params: lsp.DidChangeTextDocumentParams) -> None:
    _analyse(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: lsp.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    _forget(uri)
    server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))


@server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.SemanticTokensLegend(LEGEND, []))
def _colours(params: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
    view, data, last_line, last_column = _views[params.text_document.uri], [], 0, 0
    for offset, text, language in view.document.statements:
        for start, end, kind in colours(language, text):
            line, column = view.line_and_column(offset + start)
            step = column - last_column if line == last_line else column
            data += [
                line - last_line,
                step,
                view.line_and_column(offset + end)[1] - column,
                kind,
                0,
            ]
            last_line, last_column = line, column
    return lsp.SemanticTokens(data)


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[":", "@"]))
def _complete(params: lsp.CompletionParams) -> lsp.CompletionList:
    view = _views[params.text_document.uri]
    offset = view.offset(params.position)
    start, words = view.document.completions(offset)
    place = view.range(start, offset)
    items = [
        lsp.CompletionItem(word, detail=about, text_edit=lsp.TextEdit(place, word))
        for word, about in islice(words.items(), 200)
    ]
    return lsp.CompletionList(is_incomplete=len(words) > len(items), items=items)


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def _hover(params: lsp.HoverParams) -> lsp.Hover | None:
    view = _views[params.text_document.uri]
    text = view.document.help(view.offset(params.position))
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.PlainText, text)) if text else None


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def _definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    view = _views[uri := params.text_document.uri]
    found = view.document.definition(view.offset(params.position))
    return lsp.Location(uri, view.range(*found)) if found else None


@server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION)
def _actions(params: lsp.CodeActionParams) -> list[lsp.Command]:
    view = _views[params.text_document.uri]
    start, end = view.offset(params.range.start), view.offset(params.range.end)
    # Some editors have no empty selection: their cursor is one of a single character.
    what, text, language = "selection", view.text[start:end], view.document.language
    if end - start <= 1:
        what, (text, language) = "entry", view.document.entry_at(start)
    if not text.strip():
        return []
    return [lsp.Command(f"Play the {what} in tutti", PLAY, arguments=[text, language or ""])]


@server.command(PLAY)
async def _play(text: str, language: str) -> None:
    try:
        status, out, err = await asyncio.to_thread(send, text, "<editor>", language or None)
    except TuttiError as error:
        status, out, err = 2, "", f"{error.message}; {error.hint}" if error.hint else error.message
    if said := (out + err).strip():
        kind = lsp.MessageType.Error if status else lsp.MessageType.Info
        server.window_show_message(lsp.ShowMessageParams(kind, said))
