//! The part of the walk that reads declarations.

use rustc_hash::FxHashSet;

use super::names::{Base, Entities, Entity, Linkage, Silhouette};
use super::{FILE_LEVEL, Walker};
use crate::c::error::Error;
use crate::c::reader::lexer::{NameRole, Token, TokenKind};
use crate::c::reader::preprocess::granted_constant;
use crate::term::Name;

const MODIFIERS: &str = "const restrict static extern typedef";
const TYPE_WORDS: &str = "void _Bool char short int long float double signed unsigned";
const TAG_WORDS: &str = "struct union enum";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surrounding {
    File,
    Block,
    Parameters,
}

#[derive(Default)]
struct Specifiers {
    shape: Option<Silhouette>,
    is_typedef: bool,
    is_extern: bool,
    is_constant: bool,
    /// `static`, `extern` or `typedef`.
    has_storage: bool,
}

#[derive(Default)]
struct Declarator<'a> {
    name: Option<&'a Token>,
    /// As in [`Silhouette`].
    layers: String,
    /// The layers that are `const` pointers.
    constant: Vec<usize>,
    /// If the name is that of a function.
    parameters: Option<Entities>,
    /// Their types, unless the list is empty or has only names.
    prototype: Option<Vec<Silhouette>>,
}

impl<'a> Walker<'a> {
    fn typedef(&self, ahead: usize) -> Option<&Entity> {
        self.lookup(&self.identifier(ahead)?.text).filter(|entity| entity.sort == Linkage::Type)
    }

    pub(super) fn starts_type(&self) -> bool {
        [MODIFIERS, TYPE_WORDS, TAG_WORDS].iter().any(|words| self.sees(words))
            || self.typedef(0).is_some()
    }

    /// If an undeclared name comes next, the number of `*` after it.
    fn stars_after_unknown_name(&self) -> Option<usize> {
        let name = &self.identifier(0)?.text;
        let is_unknown = self.lookup(name).is_none() && granted_constant(name).is_none();
        is_unknown.then(|| self.rest[1..].iter().take_while(|token| token.is("*")).count())
    }

    /// Also one such as `FILE *in;`, so that the message can name the type.
    pub(super) fn starts_declaration(&self) -> bool {
        let stars = self.stars_after_unknown_name();
        self.starts_type() || stars.is_some_and(|stars| self.identifier(stars + 1).is_some())
    }

    pub(super) fn is_cast_to_unknown_type(&self) -> bool {
        self.stars_after_unknown_name()
            .is_some_and(|stars| stars > 0 && self.sees_at(stars + 1, ")"))
    }

    pub(super) fn type_name(&mut self) {
        self.specifiers();
        self.declarator();
    }

    pub(super) fn declaration(&mut self, place: Surrounding) {
        let specifiers = self.specifiers();
        loop {
            let Declarator { name, layers, constant, parameters, prototype } = self.declarator();
            let has_body = place == Surrounding::File && (self.sees("{") || self.starts_type());
            let parameters = parameters.filter(|_| has_body);
            let is_complete = self.sees("; , = )") || layers.starts_with('(');
            if let Some(name) = name.filter(|_| is_complete) {
                let is_defined = parameters.is_some() || self.sees("=");
                if specifiers.shape.is_none() && self.sees("=") {
                    let construct = format!("declaring `{}` without a type", name.text);
                    self.refuse(Error::unsupported(name.line, construct));
                }
                if place == Surrounding::Block && specifiers.is_extern && is_defined {
                    let message =
                        format!("the `extern` local `{}` has an initial value", name.text);
                    self.refuse(Error::at(name.line, message));
                }
                let shape = specifiers.shape(layers, &constant);
                let entity = specifiers.entity(shape, place, is_defined);
                let has_prototype = prototype.is_some() || !entity.shape.layers.starts_with('(');
                // A definition with an empty list has no parameters, whatever its callers know.
                let is_bare = parameters.as_ref().is_some_and(Entities::is_empty);
                let parameters = prototype.or(is_bare.then(Vec::new));
                self.declare(name, Entity { has_prototype, parameters, ..entity });
            }
            if let Some(parameters) = parameters {
                return self.function_body(parameters);
            }
            if self.eat("=") {
                self.expression(",");
            }
            if !self.eat(",") {
                self.eat(";");
                return;
            }
        }
    }

    fn function_body(&mut self, parameters: Entities) {
        let mut scope = self.scoped(parameters, |this| {
            while this.starts_declaration() {
                this.declaration(Surrounding::Parameters);
            }
        });
        for entity in scope.values_mut().filter(|entity| entity.sort == Linkage::Announced) {
            entity.sort = Linkage::Unique;
        }
        self.found.parameters = scope.keys().cloned().collect();
        if self.sees("{") {
            self.block(scope);
        }
    }

    fn declare(&mut self, name: &Token, mut entity: Entity) {
        let is_global = self.scopes.len() == FILE_LEVEL;
        let scope = self.scopes.last_mut().expect("the scope of the file stays open");
        let earlier = scope.get(&name.text);
        let clash = earlier.and_then(|earlier| entity.clash(earlier));
        entity.is_defined |= earlier.is_some_and(|earlier| earlier.is_defined);
        entity.has_prototype |= earlier.is_some_and(|earlier| earlier.has_prototype);
        entity.parameters = entity.parameters.or_else(|| earlier?.parameters.clone());
        scope.insert(name.text.clone(), entity);
        self.found.declared.extend(is_global.then(|| name.text.clone()));
        if let Some(clash) = clash {
            self.clash(Error::at(name.line, format!("`{}` {clash}", name.text)));
        }
    }

    fn clash(&mut self, error: Error) {
        let is_global = self.scopes.len() == FILE_LEVEL;
        if is_global { &mut self.found.clash } else { &mut self.found.fault }.get_or_insert(error);
    }

    fn specifiers(&mut self) -> Specifiers {
        let (mut found, mut keywords) = (Specifiers::default(), Vec::new());
        let start = self.found.tokens.len();
        while let Some(token) = self.rest.first() {
            if token.is_one_of(MODIFIERS) {
                let is_storage = !token.is_one_of("const restrict");
                if is_storage && found.has_storage {
                    self.refuse(token.unexpected());
                }
                found.has_storage |= is_storage;
                found.is_constant |= token.is("const");
                found.is_typedef |= token.is("typedef");
                found.is_extern |= token.is("extern");
                self.pass();
            } else if token.is_one_of(TYPE_WORDS) {
                keywords.push(&*token.text);
                if !Base::is_spelt_by(&keywords) {
                    let message = format!("`{}` is not a type", keywords.join(" "));
                    self.refuse(Error::at(token.line, message));
                }
                found.shape = Some(Silhouette::default());
                self.pass();
            } else if token.is_one_of(TAG_WORDS) {
                let base = self.nested(|this| this.tagged_type(token));
                found.shape = Some(Silhouette { base, ..Silhouette::default() });
            } else if let Some(shape) = found.shape.is_none().then(|| self.named_type()).flatten() {
                found.shape = Some(shape);
                if self.lookup(&token.text).is_none() {
                    self.found.unknown.push((token.text.clone(), token.line));
                }
                self.note_use(&token.text);
                self.pass_as(NameRole::Type);
            } else {
                break;
            }
        }
        if !keywords.is_empty() {
            found.shape =
                Some(Silhouette { base: Base::of_keywords(&keywords), ..Silhouette::default() });
            let words = &mut self.found.tokens[start..];
            // C takes them in any order, but the grammar does not.
            if words.iter().all(|word| word.is_one_of(MODIFIERS) || word.is_one_of(TYPE_WORDS)) {
                words.sort_by_key(|word| (!word.is("typedef"), !word.is_one_of(MODIFIERS)));
            }
        }
        found
    }

    /// A `typedef` name, or an unknown name where only a type can stand.
    fn named_type(&self) -> Option<Silhouette> {
        let precedes_declarator = |next: &Token| next.kind == TokenKind::Word || next.is("*");
        let is_type =
            self.identifier(0).is_some() && self.rest.get(1).is_some_and(precedes_declarator);
        self.typedef(0)
            .map(|entity| entity.shape.clone())
            .or_else(|| is_type.then(Silhouette::default))
    }

    fn tagged_type(&mut self, keyword: &Token) -> Base {
        self.pass();
        let tag = self.identifier(0).map(|name| {
            self.pass();
            Token { text: format!("{} {}", keyword.text, name.text).into(), ..name.clone() }
        });
        let has_body = self.eat("{");
        match &tag {
            Some(tag) if has_body => self.declare(tag, Entity::of(Linkage::Unique)),
            Some(tag) => self.note_use(&tag.text),
            None => {}
        }
        // Without a tag, each is a type of its own. The place tells them apart.
        let place = || format!("{} {}", keyword.line, self.scopes[FILE_LEVEL - 1].len()).into();
        let name = tag.map_or_else(place, |tag| tag.text);
        if keyword.is("enum") {
            if has_body {
                self.until("}", Self::enumerator);
            }
            return Base::Enumeration(name);
        }
        if has_body {
            let mut names = FxHashSet::default();
            self.until("}", |this| this.fields(&mut names));
        }
        Base::Named(name)
    }

    fn enumerator(&mut self) {
        let Some(name) = self.identifier(0) else { return };
        self.pass();
        if self.eat("=") {
            self.expression(",");
        }
        if self.sees(", }") {
            self.declare(name, Entity::of(Linkage::Unique));
        }
    }

    fn fields(&mut self, names: &mut FxHashSet<Name>) {
        self.specifiers();
        loop {
            let name = self.declarator().name.filter(|_| self.sees("; , :"));
            if let Some(name) = name.filter(|name| !names.insert(name.text.clone())) {
                self.clash(Error::at(
                    name.line,
                    format!("the field `{}` is declared twice", name.text),
                ));
            }
            if self.eat(":") {
                self.expression(",");
            }
            if !self.eat(",") {
                self.eat(";");
                return;
            }
        }
    }

    fn declarator(&mut self) -> Declarator<'a> {
        let (mut pointers, mut constant) = (0, Vec::new());
        while self.sees("* const restrict") {
            pointers += usize::from(self.sees("*"));
            constant.extend(self.sees("const").then_some(pointers));
            self.pass();
        }
        let mut found = Declarator { name: self.identifier(0), ..Declarator::default() };
        let is_bracketed =
            self.sees_at(1, "* ( [") || self.identifier(1).is_some() && self.typedef(1).is_none();
        if found.name.is_some() {
            self.pass();
        } else if is_bracketed && self.eat("(") {
            found = self.nested(Self::declarator);
            self.eat(")");
        }
        loop {
            if self.eat("[") {
                self.expression("");
                self.eat("]");
                found.layers.push('[');
            } else if self.eat("(") {
                let (is_empty, is_void) =
                    (self.sees(")"), self.sees("void") && self.sees_at(1, ")"));
                let mut shapes = Vec::new();
                let list =
                    |this: &mut Self| this.until(")", |this| shapes.extend(this.parameter()));
                let parameters = self.nested(|this| this.scoped(Entities::default(), list));
                if found.layers.is_empty() {
                    let is_old_style =
                        is_empty || parameters.values().any(|p| p.sort == Linkage::Announced);
                    shapes.retain(|_| !is_void);
                    found.prototype = (!is_old_style).then_some(shapes);
                    found.parameters = Some(parameters);
                }
                found.layers.push('(');
            } else {
                found.layers += &"*".repeat(pointers);
                found.constant.extend(constant.iter().map(|star| found.layers.len() - star));
                return found;
            }
        }
    }

    /// Gives its type, if it has one.
    fn parameter(&mut self) -> Option<Silhouette> {
        let specifiers = self.specifiers();
        let sort = if specifiers.shape.is_some() { Linkage::Unique } else { Linkage::Announced };
        let Declarator { name, layers, constant, .. } = self.declarator();
        let shape = specifiers.shape(layers, &constant);
        if let Some(name) = name.filter(|_| self.sees(", )")) {
            if specifiers.has_storage {
                let message = format!("the parameter `{}` has a storage class", name.text);
                self.refuse(Error::at(name.line, message));
            }
            self.declare(name, Entity { shape: shape.clone(), ..Entity::of(sort) });
        }
        specifiers.shape.map(|_| shape.decayed())
    }
}

impl Specifiers {
    fn shape(&self, layers: String, constant_layers: &[usize]) -> Silhouette {
        let mut shape = self.shape.clone().unwrap_or_default();
        // The `const` of an array type belongs to its elements.
        let own = shape.layers.trim_start_matches('[').len();
        shape.constant.extend(self.is_constant.then_some(own));
        shape.layers.insert_str(0, &layers);
        shape.constant.extend(constant_layers.iter().map(|layer| shape.layers.len() - layer));
        shape
    }

    fn entity(&self, shape: Silhouette, place: Surrounding, is_defined: bool) -> Entity {
        let sort = match place {
            _ if self.is_typedef => Linkage::Type,
            Surrounding::File => Linkage::Linked,
            Surrounding::Block if self.is_extern || shape.layers.starts_with('(') => {
                Linkage::Linked
            }
            Surrounding::Block | Surrounding::Parameters => Linkage::Unique,
        };
        Entity { shape, is_defined, ..Entity::of(sort) }
    }
}
