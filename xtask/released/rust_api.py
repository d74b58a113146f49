"""Turns rustdoc's JSON into Rust that compiles only as long as each public item can be used as it was."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

_PUBLIC_MODULES = {"cmp", "convert", "error", "fmt", "hash", "io", "iter", "ops", "panic", "path", "str", "time"}
"""The standard library defines items in private modules below these, and exports them from these."""

_UNNAMED_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin"}
"""No program for a stable compiler can ask for them."""


def exports(crate: Json) -> Iterator[tuple[str, Json]]:
    """The public path of each item, and the item. One that is defined in another crate comes as its `use`."""

    def within(path: str, module: Json) -> Iterator[tuple[str, Json]]:
        for item in (crate["index"][str(key)] for key in module["inner"]["module"]["items"]):
            name = item["name"]
            if use := item["inner"].get("use"):
                if use["is_glob"]:
                    continue
                name, item = use["name"], crate["index"].get(str(use["id"]), item)
            yield f"{path}::{name}", item
            if "module" in item["inner"]:
                yield from within(f"{path}::{name}", item)

    root = crate["index"][str(crate["root"])]
    return within(root["name"], root)


def public_paths(crates: list[Json]) -> dict[str, str]:
    """For the path at which an item is defined, one by which a user reaches it."""
    return {
        "::".join(crate["paths"][str(item["id"])]["path"]): path
        for crate in crates
        for path, item in exports(crate)
        if str(item["id"]) in crate["paths"]
    }


class Printer:
    """Prints the types of one crate. `this` stands for `Self`, and `elided` for a lifetime that is left out."""

    def __init__(self, crate: Json, public: dict[str, str], this: str = "Self", elided: str = "'_") -> None:
        self.crate, self.public, self.this, self.elided = crate, public, this, elided

    def within(self, this: str, elided: str = "'_") -> "Printer":
        return Printer(self.crate, self.public, this, elided)

    def path(self, path: Json) -> str:
        parts = self.crate["paths"][str(path["id"])]["path"]
        if parts[0] in ("alloc", "core", "std"):
            parts = ["std", parts[1], parts[-1]] if parts[1] in _PUBLIC_MODULES else ["std", *parts[1:]]
        elif not parts[0].startswith("mortice"):
            parts = [parts[0], parts[-1]]
        return self.public.get("::".join(parts), "::".join(parts)) + self._arguments(path["args"])

    def type(self, written: Json) -> str:
        [(kind, inner)] = written.items()
        match kind:
            case "primitive":
                return str(inner)
            case "generic":
                return self.this if inner == "Self" else str(inner)
            case "resolved_path":
                return self.path(inner)
            case "tuple":
                return f"({''.join(f'{self.type(member)},' for member in inner)})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "borrowed_ref":
                lifetime, target = self._lifetime(inner["lifetime"]).replace("'_", ""), self.type(inner["type"])
                target = f"({target})" if " + " in target else target
                return f"&{lifetime} {'mut ' * inner['is_mutable']}{target}"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                return "dyn " + " + ".join(self.path(bound["trait"]) for bound in inner["traits"])
            case "qualified_path":
                return f"<{self.type(inner['self_type'])} as {self.path(inner['trait'])}>::{inner['name']}"
        raise NotImplementedError(kind)

    def bounds(self, bounds: list[Json]) -> str:
        traits = [bound["trait_bound"] for bound in bounds if "trait_bound" in bound]
        names = ["?" * (bound["modifier"] == "maybe") + self.path(bound["trait"]) for bound in traits]
        return " + ".join(names + [self._lifetime(bound["outlives"]) for bound in bounds if "outlives" in bound])

    def parameters(self, *scopes: Json) -> list[str]:
        """Those of nested `scopes` of generics, lifetimes first."""
        declared = []
        for parameter in (parameter for scope in scopes for parameter in scope["params"]):
            name, [(kind, inner)] = parameter["name"], parameter["kind"].items()
            if kind == "lifetime":
                declared.append(name)
            elif kind == "const":
                declared.append(f"const {name}: {self.type(inner['type'])}")
            elif not inner["is_synthetic"]:
                declared.append(f"{name}: {self.bounds(inner['bounds'])}")
        return sorted(declared, key=lambda parameter: not parameter.startswith("'"))

    def conditions(self, *scopes: Json) -> str:
        predicates = [predicate["bound_predicate"] for scope in scopes for predicate in scope["where_predicates"]]
        return "where " + ", ".join(f"{self.type(each['type'])}: {self.bounds(each['bounds'])}" for each in predicates)

    def _lifetime(self, name: str | None) -> str:
        return self.elided if name in (None, "'_") else str(name)

    def _arguments(self, arguments: Json | None) -> str:
        if arguments and (call := arguments.get("parenthesized")):
            plain = self.within(self.this)
            output = f" -> {plain.type(call['output'])}" if call["output"] else ""
            return f"({', '.join(map(plain.type, call['inputs']))}){output}"
        listed = arguments["angle_bracketed"] if arguments else {"args": [], "constraints": []}
        texts = [self._argument(*next(iter(argument.items()))) for argument in listed["args"]]
        texts += [
            f"{each['name']} = {self.type(each['binding']['equality']['type'])}" for each in listed["constraints"]
        ]
        return f"<{', '.join(texts)}>" if texts else ""

    def _argument(self, kind: str, inner: Any) -> str:
        return self._lifetime(inner) if kind == "lifetime" else self.type(inner) if kind == "type" else inner["expr"]


class Client:
    """Uses everything that one crate exports."""

    def __init__(self, crate: Json, public: dict[str, str]) -> None:
        self.crate, self.print, self.numbers = crate, Printer(crate, public), itertools.count()

    def lines(self) -> Iterator[str]:
        for path, item in exports(self.crate):
            [(kind, inner)] = item["inner"].items()
            if kind == "function":
                yield self._call(path, inner, self.print, [])
            elif kind == "constant":
                yield f"const _: {self.print.type(inner['type'])} = {path};"
            elif kind == "type_alias":
                yield self._function([inner["generics"]], f"(x: {path}) -> {self.print.type(inner['type'])}", "x")
            elif kind in ("struct", "enum"):
                yield from self._data(path, item, inner)
            elif kind == "trait":
                yield self._implementation(path, inner)
            else:
                yield f"use {path} as _;"

    def _items(self, keys: list[int | None]) -> list[Json]:
        return [self.crate["index"][str(key)] for key in keys if str(key) in self.crate["index"]]

    def _function(self, scopes: list[Json], signature: str, body: str, printer: Printer | None = None) -> str:
        printer = printer or self.print
        parameters = ", ".join(
            sorted(set(re.findall(r"'(?:own|of)\b", signature + body))) + printer.parameters(*scopes)
        )
        text = f"fn f{next(self.numbers)}<{parameters}>{signature} {printer.conditions(*scopes)} {{ {body} }}"
        return text.replace("<>", "").replace("where  ", "").replace("& ", "&")

    def _call(self, path: str, function: Json, printer: Printer, outer: list[Json]) -> str:
        inputs, output = function["sig"]["inputs"], function["sig"]["output"]
        # What a method borrows, it borrows from `self`.
        is_method = bool(inputs) and inputs[0][0] == "self" and "borrowed_ref" in inputs[0][1]
        own = printer.within(printer.this, "'own") if is_method else printer
        types = [(printer if place else own).type(written) for place, (_, written) in enumerate(inputs)]
        signature = f"({', '.join(f'x{place}: {text}' for place, text in enumerate(types))})"
        call = f"{path}({', '.join(f'x{place}' for place in range(len(types)))})"
        signature += f" -> {own.type(output)}" if output else ""
        return self._function([*outer, function["generics"]], signature, call, printer)

    def _data(self, path: str, item: Json, inner: Json) -> Iterator[str]:
        names = ", ".join(parameter["name"] for parameter in inner["generics"]["params"])
        this = f"{path}<{names}>"
        cases = [
            (f"{path}::{each['name']}", each, each["inner"]["variant"])
            for each in self._items(inner.get("variants", []))
        ]
        arms = [self._arm(*case, this) for case in (cases if "variants" in inner else [(path, item, inner)])]
        arms += ["_ => {}"] * ("variants" in inner and "non_exhaustive" in item["attrs"])
        yield self._function([inner["generics"]], f"(x: {this})", f"match &x {{ {' '.join(arms)} }}")
        traits: dict[str, list[str]] = {}
        for block in (each["inner"]["impl"] for each in self._items(inner["impls"])):
            if block["blanket_impl"] or block["is_negative"]:
                continue
            printer = self.print.within(self.print.within("Self", "'of").type(block["for"]))
            if not block["trait"]:
                yield from self._members(block, printer)
            elif block["trait"]["path"].split("::")[-1] not in _UNNAMED_TRAITS:
                if any("lifetime" not in parameter["kind"] for parameter in block["generics"]["params"]):
                    continue
                printer = printer.within(printer.this, "'static")
                traits.setdefault(printer.type(block["for"]), []).append(printer.path(block["trait"]))
        for implementer, bounds in traits.items():
            # A condition without parameters is checked where it stands.
            condition = f"{implementer}: {' + '.join(sorted(bounds))}".replace("'a", "'static").replace("& ", "&")
            yield f"fn f{next(self.numbers)}() where {condition} {{}}"

    def _members(self, block: Json, printer: Printer) -> Iterator[str]:
        for member in self._items(block["items"]):
            path = f"<{printer.this}>::{member['name']}"
            if function := member["inner"].get("function"):
                yield self._call(path, function, printer, [block["generics"]])
            else:
                yield f"const _: {printer.type(member['inner']['assoc_const']['type'])} = {path};"

    def _arm(self, path: str, item: Json, inner: Json, this: str) -> str:
        """Names each field with its type. Without `..`, the pattern also forbids new ones."""
        shape = next(iter(inner["kind"].values())) if isinstance(inner["kind"], dict) else []
        keys, is_partial = (
            (shape["fields"], shape["has_stripped_fields"]) if isinstance(shape, dict) else (shape, None in shape)
        )
        fields, printer = self._items(keys), self.print.within(this)
        bindings = [f"{field['name']}: x{place}" for place, field in enumerate(fields)]
        bindings += [".."] * (is_partial or "non_exhaustive" in item["attrs"])
        types = [printer.type(field["inner"]["struct_field"]) for field in fields]
        checks = " ".join(f"let _: &{text} = x{place};" for place, text in enumerate(types))
        return f"{path} {{ {', '.join(bindings)} }} => {{ {checks} }}"

    def _implementation(self, path: str, trait: Json) -> str:
        """Of only the methods that are required, so that no more may be."""
        name, methods = f"S{next(self.numbers)}", []
        for member in self._items(trait["items"]):
            function = member["inner"]["function"]
            if not function["has_body"]:
                inputs = [
                    f"{'self' if key == 'self' else '_'}: {self.print.type(each)}"
                    for key, each in function["sig"]["inputs"]
                ]
                output = self.print.type(function["sig"]["output"] or {"tuple": []})
                methods.append(f"fn {member['name']}({', '.join(inputs)}) -> {output} {{ unreachable!() }}")
        return f"struct {name}; impl {path} for {name} {{ {' '.join(methods)} }}"
