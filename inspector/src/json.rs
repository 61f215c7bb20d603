//! Converts plain data to and from JSON. The macros do the job of serde's derives, which would
//! make every reader's first build longer.

#[cfg(feature = "read")]
pub use self::read::{FromJson, Value, member};

/// A value that can be written as JSON, on one line.
pub trait ToJson {
    fn to_json(&self) -> String;
}

/// The key and the value of one member of an object.
pub type Member<'a> = (&'a str, &'a dyn ToJson);

/// An object. Members that are `null`, `false` or an empty list are left out.
pub fn object(members: &[Member]) -> String {
    // The layer writes every call while the program waits, so most objects must fit at once.
    let mut json = String::with_capacity(256);
    json.push('{');
    for (key, value) in members {
        let value = value.to_json();
        if !matches!(&*value, "null" | "false" | "[]") {
            let start = if json.len() > 1 { ",\"" } else { "\"" };
            json.extend([start, key, "\":", &value]);
        }
    }
    json + "}"
}

/// The JSON of each item, with `separator` between them.
pub fn join<T: ToJson>(items: &[T], separator: &str) -> String {
    // A plain loop, because iterator adapters would be compiled again for each `T`.
    let mut written = Vec::new();
    for item in items {
        written.push(item.to_json());
    }
    written.join(separator)
}

macro_rules! displayed {
    ($($type:ty),*) => {$(
        impl ToJson for $type {
            fn to_json(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

displayed!(bool, u32, u64, usize);

impl ToJson for &str {
    fn to_json(&self) -> String {
        let mut json = String::with_capacity(self.len() + 2);
        json.push('"');
        for character in self.chars() {
            match character {
                '"' | '\\' => json.extend(['\\', character]),
                ..' ' => json += &format!("\\u{:04x}", u32::from(character)),
                _ => json.push(character),
            }
        }
        json + "\""
    }
}

impl ToJson for String {
    fn to_json(&self) -> String {
        self.as_str().to_json()
    }
}

impl<T: ToJson> ToJson for Box<T> {
    fn to_json(&self) -> String {
        T::to_json(self)
    }
}

impl<T: ToJson> ToJson for Option<T> {
    fn to_json(&self) -> String {
        self.as_ref().map_or("null".to_owned(), T::to_json)
    }
}

impl<T: ToJson> ToJson for Vec<T> {
    fn to_json(&self) -> String {
        ["[", &join(self, ","), "]"].concat()
    }
}

#[cfg(feature = "read")]
mod read {
    pub use serde_json::Value;

    /// A value that can be read from JSON. A missing member is read as `null`.
    pub trait FromJson: Sized {
        fn from_json(json: &Value) -> Result<Self, String>;
    }

    pub fn member<T: FromJson>(object: &Value, key: &str) -> Result<T, String> {
        T::from_json(&object[key]).map_err(|error| format!("\"{key}\": {error}"))
    }

    macro_rules! deserialized {
        ($($type:ty),*) => {$(
            impl FromJson for $type {
                fn from_json(json: &Value) -> Result<Self, String> {
                    serde_json::from_value(json.clone()).map_err(|error| error.to_string())
                }
            }
        )*};
    }

    deserialized!(u32, u64, usize, String);

    impl FromJson for bool {
        fn from_json(json: &Value) -> Result<Self, String> {
            let value = json.as_bool().or(json.is_null().then_some(false));
            Ok(value.ok_or("expected true or false")?)
        }
    }

    impl<T: FromJson> FromJson for Box<T> {
        fn from_json(json: &Value) -> Result<Self, String> {
            T::from_json(json).map(Box::new)
        }
    }

    impl<T: FromJson> FromJson for Option<T> {
        fn from_json(json: &Value) -> Result<Self, String> {
            (!json.is_null()).then(|| T::from_json(json)).transpose()
        }
    }

    impl<T: FromJson> FromJson for Vec<T> {
        fn from_json(json: &Value) -> Result<Self, String> {
            match json {
                Value::Null => Ok(Vec::new()),
                Value::Array(items) => items.iter().map(T::from_json).collect(),
                _ => Err("expected a list".to_owned()),
            }
        }
    }
}

/// Gives a type its JSON form: an expression that writes it, and one that reads it.
macro_rules! json_form {
    ($name:ident, |$value:ident| $write:expr, |$json:ident| $read:expr) => {
        impl $crate::json::ToJson for $name {
            fn to_json(&self) -> String {
                let $value = self;
                $write
            }
        }

        #[cfg(feature = "read")]
        impl $crate::json::FromJson for $name {
            fn from_json($json: &$crate::json::Value) -> Result<Self, String> {
                $read
            }
        }
    };
}

/// Declares structs whose JSON form is an object of their fields.
macro_rules! structs {
    ($($(#[$meta:meta])* pub struct $name:ident {
        $($(#[$doc:meta])* pub $field:ident: $type:ty,)*
    })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $($(#[$doc])* pub $field: $type,)*
        }

        json_form!(
            $name,
            |value| $crate::json::object(&[$((stringify!($field), &value.$field)),*]),
            |json| {
                json.as_object().ok_or("expected an object")?;
                Ok(Self { $($field: $crate::json::member(json, stringify!($field))?,)* })
            }
        );
    )*};
}

/// Declares an enum whose variants each have one or more tags. The caller stores the tag.
macro_rules! tagged {
    ($(#[$meta:meta])* pub enum $name:ident {
        $($(#[$doc:meta])* $variant:ident = $tag:literal $(| $alias:literal)* {
            $($(#[$field_doc:meta])* $field:ident: $type:ty,)*
        })*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub enum $name {
            $($(#[$doc])* $variant { $($(#[$field_doc])* $field: $type,)* },)*
        }

        impl $name {
            /// The variant's first tag.
            fn tag(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $tag,)*
                }
            }

            /// An object of the variant's fields, between the members `before` and `after`.
            fn write(&self, before: $crate::json::Member, after: &[$crate::json::Member]) -> String {
                let fields: &[$crate::json::Member] = match self {
                    $(Self::$variant { $($field),* } => &[$((stringify!($field), $field)),*],)*
                };
                $crate::json::object(&[&[before], fields, after].concat())
            }

            #[cfg(feature = "read")]
            fn read(tag: &str, json: &$crate::json::Value) -> Result<Self, String> {
                match tag {
                    $($tag $(| $alias)* => Ok(Self::$variant {
                        $($field: $crate::json::member(json, stringify!($field))?,)*
                    }),)*
                    _ => Err(format!("{tag:?} is not known")),
                }
            }
        }
    };
}

/// Declares an enum that mirrors one of Vulkan's. Its JSON form is Vulkan's name for the value.
macro_rules! named {
    ($(#[$meta:meta])* pub enum $name:ident: $raw:ty {
        $($variant:ident = $constant:ident,)*
        $(; $other:ident = $other_name:literal,)?
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($variant,)*
            $($other,)?
        }

        impl $name {
            /// Vulkan's name for the value, without its prefix.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($constant),)*
                    $(Self::$other => $other_name,)?
                }
            }

            /// The name as words in lower case, such as "uniform buffer".
            pub fn words(self) -> String {
                self.name().trim_end_matches("_KHR").replace('_', " ").to_lowercase()
            }

            /// The value that mirrors `raw`, if there is one.
            pub fn from_vulkan(raw: $raw) -> Option<Self> {
                match raw {
                    $(<$raw>::$constant => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }

        json_form!($name, |value| value.name().to_json(), |json| match json.as_str() {
            $(Some(stringify!($constant)) => Ok(Self::$variant),)*
            $(Some($other_name) => Ok(Self::$other),)?
            _ => Err(concat!("expected the name of a ", stringify!($name)).to_owned()),
        });
    };
}
