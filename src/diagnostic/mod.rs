//! Problems in a user's files: a stable code, a message, the places concerned and a way forward.

mod code;
mod explain;
mod file;
mod printable;
mod render;
mod span;
mod suggest;

pub use code::{Code, Severity};
pub use file::SourceFile;
pub use printable::{is_unprintable, printable};
pub use span::{Name, Span, Spanned};
pub use suggest::{choose, nearest, one_of};

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// An error or a warning. `Display` draws it with its source lines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    /// The first is where the problem is.
    pub(crate) labels: Vec<Label>,
    pub(crate) help: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            message: message.into(),
            labels: Vec::new(),
            help: Vec::new(),
        }
    }

    /// `what` has gone past one of the `limits`.
    pub(crate) fn too_many(what: &str, limit: usize) -> Self {
        Self::new(Code::LimitExceeded, format!("more than {limit} {what}"))
    }

    /// The same problem under another code, with that code's severity.
    pub(crate) fn recoded(self, code: Code) -> Self {
        let severity = code.severity();
        Self { code, severity, ..self }
    }

    pub(crate) fn at(self, span: &Span) -> Self {
        self.label(span, "")
    }

    pub(crate) fn label(mut self, span: &Span, text: impl Into<String>) -> Self {
        let (span, text) = (span.clone(), text.into());
        self.labels.push(Label { span, text });
        self
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    /// Helps with the candidate nearest to `written`, or else lists them if they are few.
    pub(crate) fn suggest<'a>(
        self,
        written: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let candidates: Vec<_> = candidates.into_iter().collect();
        match nearest(written, candidates.iter().copied()) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None if (1..=16).contains(&candidates.len()) => {
                self.help(format!("expected {}", one_of(candidates)))
            }
            None => self,
        }
    }

    pub(crate) fn span(&self) -> Option<&Span> {
        self.labels.first().map(|label| &label.span)
    }

    /// The stable code, such as `E012`.
    pub fn code(&self) -> &'static str {
        self.code.id()
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether it is an error and not a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The file and the line, counted from one.
    pub fn location(&self) -> Option<(&str, usize)> {
        self.span().map(|span| (span.file.name(), span.line()))
    }
}

impl std::error::Error for Diagnostic {}

/// Gathers the problems of many steps, so that one run reports them all.
pub trait Report<T> {
    fn report(self, problems: &mut Vec<Diagnostic>) -> Option<T>;
}

impl<T> Report<T> for Result<T> {
    fn report(self, problems: &mut Vec<Diagnostic>) -> Option<T> {
        self.map_err(|problem| problems.push(problem)).ok()
    }
}
