//! Converts plain data to and from JSON. The macros do what serde's derives would, which would
//! lengthen every reader's first build.

use jzon::JsonValue as Json;

/// A value with a JSON form. An absent member reads as `null`.
pub trait Data: Sized {
    fn to_json(&self) -> Json;
    fn from_json(json: &Json) -> Result<Self, String>;
}

/// Adds a member to an object, unless it is `null`, `false` or an empty list.
pub fn put(object: &mut Json, key: &str, value: Json) {
    if !(value.is_null() || value == false || value.is_array() && value.is_empty()) {
        object[key] = value;
    }
}

pub fn take<T: Data>(object: &Json, key: &str) -> Result<T, String> {
    T::from_json(&object[key]).map_err(|error| format!("\"{key}\": {error}"))
}

macro_rules! number {
    ($($type:ty),*) => {$(
        impl Data for $type {
            fn to_json(&self) -> Json {
                (*self).into()
            }

            fn from_json(json: &Json) -> Result<Self, String> {
                let whole = json.as_u64().and_then(|number| number.try_into().ok());
                whole.ok_or_else(|| "expected a whole number".to_owned())
            }
        }
    )*};
}

number!(u32, u64, usize);

impl Data for bool {
    fn to_json(&self) -> Json {
        (*self).into()
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        let value = json.as_bool().or(json.is_null().then_some(false));
        value.ok_or_else(|| "expected true or false".to_owned())
    }
}

impl Data for String {
    fn to_json(&self) -> Json {
        self.as_str().into()
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        Ok(json.as_str().ok_or("expected a string")?.to_owned())
    }
}

impl<T: Data> Data for Box<T> {
    fn to_json(&self) -> Json {
        T::to_json(self)
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        T::from_json(json).map(Box::new)
    }
}

impl<T: Data> Data for Option<T> {
    fn to_json(&self) -> Json {
        self.as_ref().map_or(Json::Null, T::to_json)
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        match json {
            Json::Null => Ok(None),
            _ => Ok(Some(T::from_json(json)?)),
        }
    }
}

// Plain loops, since iterator adapters would be compiled anew for each `T`.
impl<T: Data> Data for Vec<T> {
    fn to_json(&self) -> Json {
        let mut list = Vec::new();
        for item in self {
            list.push(item.to_json());
        }
        Json::Array(list)
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        if !json.is_array() && !json.is_null() {
            return Err("expected a list".to_owned());
        }
        let mut list = Vec::new();
        for item in json.members() {
            list.push(T::from_json(item)?);
        }
        Ok(list)
    }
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

        impl $crate::json::Data for $name {
            fn to_json(&self) -> jzon::JsonValue {
                let mut json = jzon::JsonValue::new_object();
                $($crate::json::put(&mut json, stringify!($field), self.$field.to_json());)*
                json
            }

            fn from_json(json: &jzon::JsonValue) -> Result<Self, String> {
                if !json.is_object() {
                    return Err("expected an object".to_owned());
                }
                Ok(Self { $($field: $crate::json::take(json, stringify!($field))?,)* })
            }
        }
    )*};
}

/// Declares an enum whose variants are told apart by a tag, which the caller stores.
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
            pub(crate) fn tag(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $tag,)*
                }
            }

            fn put_fields(&self, json: &mut jzon::JsonValue) {
                match self {
                    $(Self::$variant { $($field),* } => {
                        $($crate::json::put(json, stringify!($field), $field.to_json());)*
                    })*
                }
            }

            fn take_fields(tag: &str, json: &jzon::JsonValue) -> Result<Self, String> {
                match tag {
                    $($tag $(| $alias)* => Ok(Self::$variant {
                        $($field: $crate::json::take(json, stringify!($field))?,)*
                    }),)*
                    _ => Err(format!("{tag:?} is not known")),
                }
            }
        }
    };
}

/// Declares an enum that mirrors one of Vulkan's, and is written as the value's name there.
macro_rules! named {
    ($(#[$meta:meta])* pub enum $name:ident: $raw:ty { $($variant:ident = $constant:ident,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $(#[doc = concat!("`", stringify!($constant), "`.")] $variant,)*
        }

        impl $name {
            /// Vulkan's name for the value, without its prefix.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($constant),)*
                }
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

        impl $crate::json::Data for $name {
            fn to_json(&self) -> jzon::JsonValue {
                self.name().into()
            }

            fn from_json(json: &jzon::JsonValue) -> Result<Self, String> {
                match json.as_str() {
                    $(Some(stringify!($constant)) => Ok(Self::$variant),)*
                    _ => Err(concat!("expected the name of a ", stringify!($name)).to_owned()),
                }
            }
        }
    };
}
