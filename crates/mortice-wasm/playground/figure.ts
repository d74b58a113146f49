import type { RenderMesh } from "mortice";
import * as THREE from "three";

function geometry(attributes: Record<string, Float32Array | undefined>): THREE.BufferGeometry {
  const result = new THREE.BufferGeometry();
  for (const [name, values] of Object.entries(attributes)) {
    if (values) result.setAttribute(name, new THREE.BufferAttribute(values, 3));
  }
  result.computeBoundingSphere();
  return result;
}

/** A solid as it is drawn: its faces, and lines along its creases. */
export class Figure extends THREE.Group {
  readonly faces: THREE.Mesh<THREE.BufferGeometry, THREE.Material>;
  readonly #lines: THREE.LineSegments<THREE.BufferGeometry, THREE.Material>;

  /** Opaque in its own colours, or as a ghost in the one given. */
  constructor(mesh: RenderMesh, ghost?: string) {
    super();
    const colours = ghost ? undefined : mesh.colours;
    const faint = (opacity: number) => ({ color: ghost, opacity, transparent: true, depthWrite: false });
    // A ghost shows through the result, so that a buried part can be found. The offset puts lines before their faces.
    const surface = ghost
      ? { ...faint(0.16), depthTest: false }
      : { vertexColors: colours !== undefined, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
    this.faces = new THREE.Mesh(
      geometry({ position: mesh.positions, normal: mesh.normals, color: colours }),
      new THREE.MeshLambertMaterial(surface),
    );
    this.#lines = new THREE.LineSegments(
      geometry({ position: mesh.creases }),
      new THREE.LineBasicMaterial(ghost ? faint(0.45) : { color: "#1f2630" }),
    );
    this.add(this.faces, this.#lines);
  }

  /** The ball around it, before it is moved. */
  get ball(): THREE.Sphere {
    return this.faces.geometry.boundingSphere!;
  }

  /** Takes it out of the scene, and frees its buffers. */
  discard(): void {
    this.removeFromParent();
    for (const { geometry, material } of [this.faces, this.#lines]) {
      geometry.dispose();
      material.dispose();
    }
  }
}
