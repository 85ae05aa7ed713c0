//! Brackets, groups and line breaks for a Boolean tree.

use super::expr::{Atom, Expr};

const WIDTH: usize = 100;
const INDENT: &str = "    ";
/// Some languages count a flat chain as nesting, and refuse a few hundred operands.
const LONGEST_CHAIN: usize = 100;

/// How a language spells the Boolean operators.
pub struct Syntax {
    /// Empty where neighbours are ANDed.
    pub and: &'static str,
    pub or: &'static str,
    pub not: &'static str,
    /// The operand of `not` is always in brackets.
    pub brackets_not: bool,
    pub always: &'static str,
    pub never: &'static str,
}

impl Expr {
    /// On one line, and safe as the operand of any Boolean operator but `not`.
    pub fn operand(&self, syntax: &Syntax) -> String {
        let mut writer = Writer { syntax, out: String::new() };
        writer.operand(self, None);
        writer.out
    }

    /// After `prefix`, over as many lines as it needs.
    pub fn block(&self, prefix: &str, syntax: &Syntax) -> String {
        let mut writer = Writer { syntax, out: String::with_capacity(self.width() * 9 / 8 + 32) };
        writer.out.push_str(prefix);
        writer.expr(self, Some(1));
        writer.out
    }

    /// One filter stage if it is short, or else one for each conjunct.
    pub fn stages(&self, prefix: &str, syntax: &Syntax) -> Vec<String> {
        match self {
            Expr::All(parts)
                if parts.is_empty() || self.width() > WIDTH && parts.len() <= LONGEST_CHAIN =>
            {
                parts.iter().map(|part| part.block(prefix, syntax)).collect()
            }
            _ => vec![self.block(prefix, syntax)],
        }
    }

    /// Roughly its length on one line.
    pub fn width(&self) -> usize {
        match self {
            Expr::Atom(atom) => {
                let list: usize = atom.list.iter().map(|item| item.len() + 2).sum();
                atom.left.len() + atom.operator.text.len() + atom.right.len() + list
            }
            Expr::All(parts) | Expr::Any(parts) => parts.iter().map(|part| part.width() + 4).sum(),
            Expr::Not(inner) => inner.width() + 4,
            Expr::TwoValued(call, inner) => call.open.len() + inner.width() + call.close.text.len(),
        }
    }

    fn is_chain(&self) -> bool {
        matches!(self, Expr::All(parts) | Expr::Any(parts) if !parts.is_empty())
    }
}

struct Writer<'a> {
    syntax: &'a Syntax,
    out: String,
}

/// How far to indent the lines that continue an expression. `None` keeps it on one line.
type Depth = Option<usize>;

impl Writer<'_> {
    fn expr(&mut self, expr: &Expr, depth: Depth) {
        let depth = depth.filter(|_| expr.width() > WIDTH);
        match expr {
            Expr::Atom(atom) => self.atom(atom, depth),
            Expr::All(parts) if parts.is_empty() => self.out.push_str(self.syntax.always),
            Expr::Any(parts) if parts.is_empty() => self.out.push_str(self.syntax.never),
            Expr::All(parts) => self.chain(parts, self.syntax.and, depth),
            Expr::Any(parts) => self.chain(parts, self.syntax.or, depth),
            Expr::Not(inner) => {
                self.out.push_str(self.syntax.not);
                if self.syntax.brackets_not || inner.is_chain() {
                    self.enclosed("(", inner, ")", depth);
                } else {
                    self.expr(inner, depth);
                }
            }
            Expr::TwoValued(call, inner) => self.enclosed(call.open, inner, call.close.text, depth),
        }
    }

    fn operand(&mut self, expr: &Expr, depth: Depth) {
        if expr.is_chain() {
            self.enclosed("(", expr, ")", depth);
        } else {
            self.expr(expr, depth);
        }
    }

    fn enclosed(&mut self, open: &str, inner: &Expr, close: &str, depth: Depth) {
        self.out.push_str(open);
        if let Some(depth) = depth.filter(|_| inner.is_chain() && inner.width() > WIDTH) {
            self.new_line(depth);
        }
        self.expr(inner, depth);
        self.out.push_str(close);
    }

    fn chain(&mut self, parts: &[Expr], operator: &str, depth: Depth) {
        let deeper = depth.map(|depth| depth + 1);
        let group =
            if parts.len() > LONGEST_CHAIN { parts.len().isqrt().max(LONGEST_CHAIN) } else { 1 };
        for (index, group) in parts.chunks(group).enumerate() {
            if index > 0 {
                match depth {
                    Some(depth) => self.new_line(depth),
                    None => self.out.push(' '),
                }
                self.out.push_str(operator);
            }
            if let [only] = group {
                self.operand(only, deeper);
            } else {
                self.out.push('(');
                self.chain(group, operator, deeper);
                self.out.push(')');
            }
        }
    }

    fn atom(&mut self, atom: &Atom, depth: Depth) {
        self.out.extend([&atom.left, atom.operator.text, &atom.right]);
        let mut line = depth.and_then(|_| self.out.rfind('\n')).unwrap_or(0);
        for (index, item) in atom.list.iter().enumerate() {
            self.out.push(if index == 0 { '(' } else { ',' });
            match depth {
                Some(depth) if self.out.len() - line + item.len() > WIDTH => {
                    line = self.out.len();
                    self.new_line(depth);
                }
                _ => self.out.extend((index > 0).then_some(' ')),
            }
            self.out.push_str(item);
        }
        self.out.extend((!atom.list.is_empty()).then_some(')'));
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(INDENT, depth));
    }
}
