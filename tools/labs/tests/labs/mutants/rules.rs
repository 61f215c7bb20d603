//! Makes the mutants of one file: each changes one stage, access, offset, range, count, type, slot
//! or order. A rule says if its mutants are wrong, without asking the check.

use std::ops::Range;

use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ExprMethodCall, Lit, Stmt};

/// Where a mutant's text stands, which decides how it can be switched on.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Expression,
    Statements,
    /// In a constant or a type, so it needs a build of its own.
    Item,
}

pub struct Mutant {
    /// Such as `create_pool: max_sets(frames) - 1`.
    pub name: String,
    pub bytes: Range<usize>,
    pub text: String,
    pub place: Place,
    pub is_wrong: bool,
}

/// The end of a type's name, one of its constants (`*` for any), a replacement, and if that is wrong.
const CONSTANTS: &[(&str, &str, &str, bool)] = &[
    ("ShaderStageFlags", "VERTEX", "FRAGMENT", true),
    ("ShaderStageFlags", "*", "VERTEX", true),
    ("Stage", "*", "NONE", true),
    ("Stage", "*", "ALL_COMMANDS", false),
    ("Access", "*", "NONE", true),
    ("Access", "SHADER_STORAGE_READ", "SHADER_SAMPLED_READ", true),
    ("Access", "SHADER_STORAGE_READ", "SHADER_READ", false),
    ("Access", "SHADER_STORAGE_WRITE", "MEMORY_WRITE", false),
    ("Access", "UNIFORM_READ", "SHADER_READ", true),
    ("Access", "UNIFORM_READ", "MEMORY_READ", false),
    ("Access", "HOST_WRITE", "HOST_READ", true),
    ("DescriptorType", "UNIFORM_BUFFER", "STORAGE_BUFFER", true),
    (
        "DescriptorType",
        "COMBINED_IMAGE_SAMPLER",
        "SAMPLED_IMAGE",
        true,
    ),
    (
        "DescriptorType",
        "UNIFORM_TEXEL_BUFFER",
        "STORAGE_TEXEL_BUFFER",
        true,
    ),
    (
        "DescriptorType",
        "STORAGE_TEXEL_BUFFER",
        "UNIFORM_TEXEL_BUFFER",
        true,
    ),
    (
        "DescriptorType",
        "UNIFORM_BUFFER_DYNAMIC",
        "UNIFORM_BUFFER",
        true,
    ),
    (
        "DescriptorType",
        "STORAGE_BUFFER_DYNAMIC",
        "STORAGE_BUFFER",
        true,
    ),
    ("DescriptorType", "STORAGE_BUFFER", "UNIFORM_BUFFER", true),
    (
        "DescriptorType",
        "INLINE_UNIFORM_BLOCK",
        "UNIFORM_BUFFER",
        true,
    ),
    ("DescriptorType", "STORAGE_IMAGE", "SAMPLED_IMAGE", true),
    ("DescriptorType", "INPUT_ATTACHMENT", "SAMPLED_IMAGE", true),
    ("DescriptorType", "SAMPLED_IMAGE", "STORAGE_IMAGE", true),
    ("DescriptorType", "SAMPLER", "SAMPLED_IMAGE", true),
    ("Format", "R8G8B8A8_UNORM", "R8G8B8A8_SNORM", true),
    ("Format", "R8G8B8A8_SNORM", "R8G8B8A8_UNORM", true),
    ("Format", "R8G8_SINT", "R8G8_UINT", true),
    ("Format", "R8_UINT", "R8_UNORM", true),
    ("Usage", "*", "TRANSFER_SRC", true),
    ("ImageLayout", "*", "TRANSFER_SRC_OPTIMAL", true),
    ("SamplerAddressMode", "*", "CLAMP_TO_BORDER", true),
    ("PipelineBindPoint", "GRAPHICS", "COMPUTE", true),
    ("CreateFlags", "*", "empty()", true),
    ("BindingFlags", "*", "empty()", true),
];

/// The structures whose order in a list means nothing.
const UNORDERED: [&str; 7] = [
    "entry(",
    "DescriptorSetLayoutBinding::",
    "WriteDescriptorSet::",
    "DescriptorPoolSize::",
    "PushConstantRange::",
    "_RANGE",
    "mapping(",
];

struct Finder<'a> {
    source: &'a str,
    /// The bytes of the lines that the reader has to write.
    gaps: &'a [Range<usize>],
    /// The function, constant or struct that is being visited.
    item: String,
    in_constant: bool,
    mutants: Vec<Mutant>,
}

pub fn mutants(source: &str, gaps: &[Range<usize>]) -> Vec<Mutant> {
    let mut finder = Finder {
        source,
        gaps,
        item: String::new(),
        in_constant: false,
        mutants: Vec::new(),
    };
    finder.visit_file(&syn::parse_file(source).unwrap());
    finder.mutants
}

fn bytes(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

/// The start of some code, on one line.
fn short(code: &str) -> String {
    let words = Vec::from_iter(code.split_whitespace()).join(" ");
    let words = words
        .replace("unsafe { ", "")
        .replace("device.", "")
        .replace("vk::", "");
    words
        .chars()
        .take(32)
        .collect::<String>()
        .trim_end()
        .to_owned()
}

impl<'a> Finder<'a> {
    fn text(&self, node: &impl Spanned) -> &'a str {
        &self.source[bytes(node)]
    }

    fn add(&mut self, bytes: Range<usize>, place: Place, name: &str, text: String, is_wrong: bool) {
        if (self.gaps.iter()).any(|gap| gap.start < bytes.end && bytes.start < gap.end) {
            self.mutants.push(Mutant {
                name: format!("{}: {name}", self.item),
                place: if self.in_constant { Place::Item } else { place },
                bytes,
                text,
                is_wrong,
            });
        }
    }

    /// Adds `change`, such as `- 1`, after a number that is given for `what`.
    fn change(&mut self, what: &str, number: &Expr, change: &str, is_wrong: bool) {
        let old = self.text(number);
        let name = format!("{what}({}) {change}", short(old));
        let text = format!("({old}) {change}");
        self.add(bytes(number), Place::Expression, &name, text, is_wrong);
    }

    fn setter(&mut self, call: &ExprMethodCall, argument: &Expr) {
        let (name, owner) = (call.method.to_string(), self.text(&call.receiver));
        match name.as_str() {
            "descriptor_count" | "max_sets" | "max_inline_uniform_block_bindings" => {
                self.change(&name, argument, "- 1", true);
                if owner.contains("DescriptorPool") {
                    self.change(&name, argument, "+ 1", false);
                }
            }
            "binding" | "dst_binding" | "src_binding" | "dst_array_element"
            | "src_array_element" => {
                self.change(&name, argument, "+ 1", true);
            }
            "offset" | "stride" => self.change(&name, argument, "+ 16", true),
            "range" | "size" if !self.text(argument).contains("WHOLE_SIZE") => {
                self.change(&name, argument, "/ 8 * 4", true);
            }
            "stage_flags" if owner.contains("DescriptorSetLayoutBinding") => {
                let all = "vk::ShaderStageFlags::ALL".to_owned();
                self.add(
                    bytes(argument),
                    Place::Expression,
                    "every stage",
                    all,
                    false,
                );
            }
            _ => {}
        }
    }

    /// Changes the offset of a push, and the numbers of sets and bindings that functions take.
    fn arguments<'e>(&mut self, name: &str, arguments: impl Iterator<Item = &'e Expr>) {
        let takes_numbers = [
            "bind", "cmd_push", "copy", "mapping", "write", "entry", "offsets",
        ];
        for argument in arguments.filter(|_| takes_numbers.iter().any(|it| name.contains(it))) {
            let is_number = matches!(argument, Expr::Lit(it) if matches!(it.lit, Lit::Int(_)));
            if name == "cmd_push_constants"
                && (is_number || self.text(argument).ends_with("offset"))
            {
                self.change(name, argument, "+ 16", true);
            } else if is_number {
                self.change(name, argument, "+ 1", true);
            }
        }
    }

    fn constant(&mut self, path: &Expr) {
        let Some((owner, old)) = self.text(path).rsplit_once("::") else {
            return;
        };
        for &(kind, from, to, is_wrong) in CONSTANTS {
            // No group of stages includes the host.
            let is_host = old == "HOST" && !is_wrong;
            let is_constant = !old.contains(char::is_lowercase);
            if owner.ends_with(kind)
                && [old, "*"].contains(&from)
                && is_constant
                && old != to
                && !is_host
            {
                let (name, text) = (format!("{old} as {to}"), format!("{owner}::{to}"));
                self.add(bytes(path), Place::Expression, &name, text, is_wrong);
            }
        }
    }

    /// The text from the start of `first` to the end of `second`, with the two swapped.
    fn swapped(&self, first: &impl Spanned, second: &impl Spanned) -> String {
        let between = &self.source[bytes(first).end..bytes(second).start];
        [self.text(second), between, self.text(first)].concat()
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_signature(&mut self, signature: &'ast syn::Signature) {
        (self.item, self.in_constant) =
            (signature.ident.to_string(), signature.constness.is_some());
    }

    fn visit_item_const(&mut self, item: &'ast syn::ItemConst) {
        (self.item, self.in_constant) = (item.ident.to_string(), true);
        visit::visit_item_const(self, item);
    }

    fn visit_item_struct(&mut self, item: &'ast syn::ItemStruct) {
        self.item = item.ident.to_string();
        let fields = Vec::from_iter(&item.fields);
        let is_block = item.attrs.iter().any(|it| self.text(it).contains("Block"));
        for pair in fields.windows(2).filter(|_| is_block) {
            let [a, b] = [0, 1].map(|at| self.text(&pair[at].ident));
            let (both, text) = (
                bytes(pair[0]).start..bytes(pair[1]).end,
                self.swapped(pair[0], pair[1]),
            );
            self.add(both, Place::Item, &format!("{b} before {a}"), text, true);
        }
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let items = call.parse_body_with(Punctuated::<Expr, syn::Token![,]>::parse_terminated);
        for item in items.iter().flatten().filter(|_| call.path.is_ident("vec")) {
            self.visit_expr(item);
        }
    }

    fn visit_field_value(&mut self, field: &'ast syn::FieldValue) {
        let name = self.text(&field.member);
        if field.colon_token.is_some() && ["offset", "stride"].iter().any(|it| name.ends_with(it)) {
            self.change(name, &field.expr, "+ 4", true);
        } else if field.colon_token.is_some() && name == "size" {
            self.change(name, &field.expr, "/ 8 * 4", true);
        }
        // In `Self { slot }`, the name is not an expression that could be replaced.
        if field.colon_token.is_some() {
            self.visit_expr(&field.expr);
        }
    }

    fn visit_expr(&mut self, expression: &'ast Expr) {
        let old = self.text(expression);
        match expression {
            _ if old == "slot" || old == "frame.slot" => {
                for new in ["0".to_owned(), format!("1 - {old}")] {
                    let name = format!("{old} as {new}");
                    self.add(bytes(expression), Place::Expression, &name, new, true);
                }
                return;
            }
            _ if old == "FRAMES_IN_FLIGHT as u64" => self.change("frames", expression, "- 1", true),
            _ if old.starts_with("&[") && old.ends_with("_RANGE]") => {
                let name = format!("no {old}");
                self.add(
                    bytes(expression),
                    Place::Item,
                    &name,
                    "&[]".to_owned(),
                    true,
                );
            }
            Expr::Binary(sum) if matches!(sum.op, BinOp::BitOrAssign(_)) => {
                let name = format!("{} with =", short(old));
                self.add(
                    bytes(expression),
                    Place::Expression,
                    &name,
                    old.replace("|=", "="),
                    true,
                );
            }
            Expr::Binary(sum) if matches!(sum.op, BinOp::Add(_)) && old.ends_with("offset") => {
                self.change("sum", &sum.right, "+ 16", true);
            }
            Expr::Path(_) => self.constant(expression),
            Expr::MethodCall(call) if call.args.len() == 1 => self.setter(call, &call.args[0]),
            Expr::MethodCall(call) => self.arguments(&call.method.to_string(), call.args.iter()),
            Expr::Call(call) => self.arguments(self.text(&call.func), call.args.iter()),
            Expr::Array(array) if array.elems.len() > 1 => {
                let (first, second) = (&array.elems[0], &array.elems[1]);
                let (start, end) = (bytes(array).start, bytes(array).end);
                let swapped = self.swapped(first, second);
                let text = [
                    &self.source[start..bytes(first).start],
                    &swapped,
                    &self.source[bytes(second).end..end],
                ];
                let name = format!("swap the first two of {}", short(old));
                let is_wrong = !UNORDERED.iter().any(|it| self.text(first).contains(it));
                // A list of constants is itself a constant, which a borrow may rely on.
                let is_constant = !old.contains(char::is_lowercase);
                let place = if is_constant {
                    Place::Item
                } else {
                    Place::Expression
                };
                if self.text(first) != self.text(second) {
                    self.add(start..end, place, &name, text.concat(), is_wrong);
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
    }

    fn visit_block(&mut self, block: &'ast Block) {
        let has = |code: &str, words: &[&str]| words.iter().any(|it| code.contains(it));
        let runs = |code| has(code, &["cmd_draw", "cmd_dispatch", "cmd_trace_rays"]);
        let binds = |code| {
            has(
                code,
                &[
                    "cmd_bind",
                    "bind_set(",
                    "cmd_push",
                    "self.push",
                    "cmd_set_descriptor",
                ],
            )
        };
        let updates = |code| {
            has(
                code,
                &[
                    "update_descriptor",
                    "reset_descriptor",
                    "::write(",
                    "barrier(",
                ],
            )
        };
        // One call, perhaps in an `unsafe` block.
        let call = |statement: &'ast Stmt| {
            let code = &self.source[bytes(statement)];
            let is_one =
                matches!(statement, Stmt::Expr(_, Some(_))) && code.matches(';').count() == 1;
            is_one.then_some((statement, code))
        };
        let calls = Vec::from_iter(block.stmts.iter().map(call));
        for (index, found) in calls.iter().enumerate() {
            let Some((statement, code)) = *found else {
                continue;
            };
            if binds(code) || updates(code) || has(code, &["free_descriptor"]) {
                let name = format!("no {}", short(code));
                self.add(
                    bytes(statement),
                    Place::Statements,
                    &name,
                    String::new(),
                    true,
                );
            }
            if let Some(Some((next, later))) = calls.get(index + 1).copied()
                && (runs(code) != runs(later)
                    && [code, later].iter().any(|it| binds(it) || updates(it))
                    || binds(code) && binds(later))
            {
                let (both, text) = (
                    bytes(statement).start..bytes(next).end,
                    self.swapped(statement, next),
                );
                let name = format!("{} later", short(code));
                self.add(
                    both,
                    Place::Statements,
                    &name,
                    text,
                    runs(code) || runs(later),
                );
            }
        }
        visit::visit_block(self, block);
    }
}
