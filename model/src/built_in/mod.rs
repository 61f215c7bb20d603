//! The built-in scene: a table laid for tea. This file says what stands where.

mod glb;
mod looks;
mod painting;
mod shadows;
mod shapes;

use anyhow::Result;
use glam::{Mat4, Quat, Vec3, vec3};

use self::glb::{Node, Writer};
use self::shapes::Shape;

/// The scene as a `.glb` file.
pub fn glb() -> Result<Vec<u8>> {
    let mut file = Writer::default();
    let looks = looks::add_all(&mut file)?;
    let [vase, cup, ball, mut table] =
        shapes::from_still_life(["vase", "left cup", "sphere", "table"])?;
    let mut cloth = shapes::cloth();

    let mut part = |name, shape: &Shape, look| file.mesh(name, shape, look);
    let orange = part("orange", &shapes::orange(), looks.orange);
    let lemon = part("lemon", &shapes::lemon(), looks.lemon);
    let ferns = part("ferns", &shapes::ferns(), looks.fern);
    let flame = part("flame", &shapes::flame(), looks.flame);
    let candle = part("candle", &shapes::candle(), looks.wax).holding([flame]);
    let candlestick = part("candlestick", &shapes::candlestick(), looks.brass).holding([candle]);
    let vase = part("vase", &vase, looks.porcelain).holding([ferns.at(0.0, 1.75, 0.0)]);
    let bowl = part("bowl", &shapes::bowl(), looks.turquoise).holding([
        orange.at(-0.27, 0.55, 0.2).turned(1.0),
        orange.at(0.3, 0.55, 0.16),
        orange.at(-0.02, 0.56, -0.31),
        lemon.at(0.0, 0.93, 0.03).turned(0.5),
    ]);
    let props = [
        vase.at(0.0, 0.0, -0.75).scaled(Vec3::splat(0.76)),
        candlestick.at(1.75, 0.0, -1.35),
        (candlestick.at(-1.75, 0.0, -1.35)).scaled(vec3(-1.0, 1.0, 1.0)),
        bowl.at(-1.35, 0.0, 0.55),
        (part("teapot", &shapes::teapot(), looks.copper).at(1.5, 0.0, 0.45)).turned(0.3),
        (part("red cup", &cup, looks.red_glaze).at(0.2, 0.01, 0.95)).scaled(Vec3::splat(0.8)),
        (part("white cup", &cup, looks.porcelain).at(0.95, 0.01, 1.65)).scaled(Vec3::splat(0.8)),
        (part("ball", &ball, looks.jade).at(1.95, 0.0, 1.45)).scaled(Vec3::splat(0.42)),
        (part("grapes", &shapes::grapes(), looks.grape).at(-0.6, 0.0, 1.65)).turned(-0.5),
        lemon.at(-1.55, 0.21, 1.6).turned(-0.4),
    ];
    shadows::bake(&file.triangles(&props), [&mut cloth, &mut table]);

    let cloth = file.mesh("cloth", &cloth, looks.cloth);
    let table = file.mesh("table", &table, looks.wood);
    file.finish(&table.holding(props).holding([cloth]))
}

impl Node {
    fn moved(&self, by: Mat4) -> Self {
        Self {
            transform: self.transform * by,
            ..self.clone()
        }
    }

    fn at(&self, x: f32, y: f32, z: f32) -> Self {
        self.moved(Mat4::from_translation(vec3(x, y, z)))
    }

    fn turned(&self, radians: f32) -> Self {
        self.moved(Mat4::from_quat(Quat::from_rotation_y(radians)))
    }

    fn scaled(&self, by: Vec3) -> Self {
        self.moved(Mat4::from_scale(by))
    }

    fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }
}
