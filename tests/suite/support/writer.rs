//! Writes small STEP files by hand, for the forms that OpenCASCADE never writes.

/// Flattens `@TYPE(…)` and `@(…)`, which stand where a reference would, into numbered entities. Equal ones are one.
pub fn file(roots: &[String]) -> String {
    let mut entities = Vec::<String>::new();
    for root in roots {
        let mut text = root.clone();
        while let Some(start) = text.rfind('@') {
            let mut depth = 0;
            let closes = |letter| {
                depth += i32::from(letter == '(') - i32::from(letter == ')');
                letter == ')' && depth == 0
            };
            let end = start + text[start..].find(closes).unwrap() + 1;
            let entity = &text[start + 1..end];
            let place = entities.iter().position(|known| known == entity).unwrap_or_else(|| {
                entities.push(entity.into());
                entities.len() - 1
            });
            text.replace_range(start..end, &format!("#{}", place + 1));
        }
    }
    let data: String = (1..).zip(entities).map(|(number, entity)| format!("#{number}={entity};\n")).collect();
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('CONFIG_CONTROL_DESIGN'));\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
    )
}

pub type Triple = [f64; 3];

pub const O: Triple = [0.0; 3];
pub const X: Triple = [1.0, 0.0, 0.0];
pub const Y: Triple = [0.0, 1.0, 0.0];
pub const Z: Triple = [0.0, 0.0, 1.0];
pub const MILLIMETRE: &str = "@(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))";
pub const METRE: &str = "@(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.))";

pub fn point([x, y, z]: Triple) -> String {
    format!("@CARTESIAN_POINT('',({x:?},{y:?},{z:?}))")
}

pub fn points(places: &[Triple]) -> String {
    format!("({})", places.iter().map(|&place| point(place)).collect::<Vec<_>>().join(","))
}

pub fn direction([x, y, z]: Triple) -> String {
    format!("@DIRECTION('',({x:?},{y:?},{z:?}))")
}

pub fn placement(origin: Triple, z: Triple, x: Triple) -> String {
    format!("@AXIS2_PLACEMENT_3D('',{},{},{})", point(origin), direction(z), direction(x))
}

pub fn line(from: Triple, way: Triple) -> String {
    format!("@LINE('',{},@VECTOR('',{},1.))", point(from), direction(way))
}

pub fn circle(height: f64, radius: f64) -> String {
    format!("@CIRCLE('',{},{radius:?})", placement([0.0, 0.0, height], Z, X))
}

pub fn edge(from: Triple, to: Triple, curve: &str, forward: bool) -> String {
    let [from, to] = [from, to].map(|place| format!("@VERTEX_POINT('',{})", point(place)));
    format!("@ORIENTED_EDGE('',*,*,@EDGE_CURVE('',{from},{to},{curve},.T.),{})", flag(forward))
}

pub fn edge_loop(edges: &[String]) -> String {
    format!("@EDGE_LOOP('',({}))", edges.join(","))
}

/// A loop of one whole circle about z.
pub fn ring(height: f64, radius: f64, forward: bool) -> String {
    edge_loop(&[edge([radius, 0.0, height], [radius, 0.0, height], &circle(height, radius), forward)])
}

pub fn face(loops: &[String], surface: &str, same: bool) -> String {
    let bounds: Vec<_> = loops.iter().map(|ring| format!("@FACE_BOUND('',{ring},.T.)")).collect();
    format!("@ADVANCED_FACE('',({}),{surface},{})", bounds.join(","), flag(same))
}

pub fn disc(height: f64, radius: f64, up: bool) -> String {
    face(&[ring(height, radius, up)], &format!("@PLANE('',{})", placement([0.0, 0.0, height], Z, X)), up)
}

/// The six facets of a cube from a corner, which point outward.
pub fn facets(low: f64, size: f64) -> Vec<String> {
    box_facets([low; 3], [size; 3])
}

/// The bottom and the top come first.
fn box_facets(low: Triple, size: Triple) -> Vec<String> {
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let corner = |bits: u32| [0, 1, 2].map(|axis| low[axis] + size[axis] * f64::from(bits >> axis & 1));
    sides
        .map(|side| format!("@FACE('',(@FACE_OUTER_BOUND('',@POLY_LOOP('',{}),.T.)))", points(&side.map(corner))))
        .into()
}

/// A 100 × 60 × 10 block with holes down from its top, each as x, y, radius and depth; a depth of 10 goes through.
pub fn drilled_block(holes: &[[f64; 4]]) -> String {
    let rim = |[x, y, radius, _]: [f64; 4], z: f64, forward| {
        let circle = format!("@CIRCLE('',{},{radius:?})", placement([x, y, z], Z, X));
        edge_loop(&[edge([x + radius, y, z], [x + radius, y, z], &circle, forward)])
    };
    let opened = |facet: String, rims: String, z: f64| {
        let plane = format!("@PLANE('',{})", placement([0.0, 0.0, z], Z, X));
        format!(
            "@ADVANCED{}{rims}),{plane},{})",
            facet.replace("@FACE(", "_FACE(").strip_suffix("))").unwrap(),
            flag(z > 0.0)
        )
    };
    let mut faces = box_facets(O, [100.0, 60.0, 10.0]);
    let bound = |ring: String| format!(",@FACE_BOUND('',{ring},.T.)");
    faces[0] = opened(
        faces[0].clone(),
        holes.iter().filter(|hole| hole[3] == 10.0).map(|&hole| bound(rim(hole, 0.0, true))).collect(),
        0.0,
    );
    faces[1] = opened(faces[1].clone(), holes.iter().map(|&hole| bound(rim(hole, 10.0, false))).collect(), 10.0);
    for &hole @ [x, y, radius, depth] in holes {
        let foot = placement([x, y, 10.0 - depth], Z, X);
        faces.push(face(
            &[rim(hole, 10.0 - depth, false), rim(hole, 10.0, true)],
            &format!("@CYLINDRICAL_SURFACE('',{foot},{radius:?})"),
            false,
        ));
        faces.extend(
            (depth < 10.0).then(|| face(&[rim(hole, 10.0 - depth, true)], &format!("@PLANE('',{foot})"), true)),
        );
    }
    solid(&faces)
}

pub fn shell(faces: &[String]) -> String {
    format!("@CLOSED_SHELL('',({}))", faces.join(","))
}

pub fn solid(faces: &[String]) -> String {
    format!("@MANIFOLD_SOLID_BREP('',{})", shell(faces))
}

pub fn representation(items: &[String], unit: &str) -> String {
    let context = format!(
        "@(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit}))REPRESENTATION_CONTEXT('',''))"
    );
    format!("@SHAPE_REPRESENTATION('',({}),{context})", items.join(","))
}

pub fn mapped(child: &str, target: &str) -> String {
    format!("@MAPPED_ITEM('',@REPRESENTATION_MAP({},{child}),{target})", placement(O, Z, X))
}

pub fn product(name: &str, representation: &str) -> String {
    let definition =
        format!("@PRODUCT_DEFINITION('','',@PRODUCT_DEFINITION_FORMATION('B','',@PRODUCT('P-1','{name}','',())),$)");
    format!("@SHAPE_DEFINITION_REPRESENTATION(@PRODUCT_DEFINITION_SHAPE('','',{definition}),{representation})")
}

/// A file with this one item in millimetres.
pub fn part(item: String) -> String {
    file(&[product("part", &representation(&[item], MILLIMETRE))])
}

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}
