import type { RenderMesh } from "mortice";
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

import { Figure } from "./figure.js";

const RADIANS_PER_PIXEL = 0.01;
/** The size of the view, over that of the parts. */
const MARGIN = 1.1;

/** Draws the result among the ghosts of its parts, and lets those be dragged. */
export class Viewer {
  readonly #canvas: HTMLCanvasElement;
  readonly #renderer: THREE.WebGLRenderer;
  readonly #camera = new THREE.PerspectiveCamera(30);
  readonly #orbit: OrbitControls;
  readonly #ghosts = new THREE.Group();
  readonly #scene = new THREE.Scene();
  #result: Figure | undefined;
  /** The part in hand, and the point by which it is held. */
  #drag: { figure: Figure; grip: THREE.Vector3 } | undefined;
  #isDrawPending = false;

  constructor(canvas: HTMLCanvasElement, onMove: () => void) {
    this.#canvas = canvas;
    this.#renderer = new THREE.WebGLRenderer({ canvas, antialias: true, alpha: true });
    const lamp = new THREE.DirectionalLight("white", 2);
    lamp.position.set(-1, 2, 2.5);
    this.#camera.add(lamp, lamp.target);
    this.#camera.up.set(0, 0, 1);
    this.#scene.add(this.#camera, this.#ghosts, new THREE.AmbientLight("white", 1.2));

    // These come before the orbit's own listeners, so that a part takes the pointer first.
    canvas.addEventListener("pointerdown", (event) => this.#grab(event));
    canvas.addEventListener("pointermove", (event) => {
      if (!this.#drag) return;
      this.#move(this.#drag.figure, this.#drag.grip, event);
      onMove();
    });
    canvas.addEventListener("lostpointercapture", () => {
      this.#drag = undefined;
      this.#orbit.enabled = true;
    });
    this.#orbit = new OrbitControls(this.#camera, canvas);
    this.#orbit.addEventListener("change", () => this.draw());
    new ResizeObserver(() => this.#resize()).observe(canvas);
  }

  addPart(mesh: RenderMesh, colour: string): Figure {
    const figure = new Figure(mesh, colour);
    this.#ghosts.add(figure);
    return figure;
  }

  showResult(mesh: RenderMesh | undefined): void {
    this.#result?.discard();
    this.#result = mesh && new Figure(mesh);
    if (this.#result) this.#scene.add(this.#result);
    this.draw();
  }

  /** Brings every part into view. */
  frame(): void {
    const { center, radius } = new THREE.Box3().setFromObject(this.#ghosts).getBoundingSphere(new THREE.Sphere());
    const halfAngle = THREE.MathUtils.degToRad(this.#camera.fov / 2) * Math.min(1, this.#camera.aspect);
    this.#camera.position.set(1, 0.9, 0.8).setLength((MARGIN * radius) / Math.sin(halfAngle)).add(center);
    this.#camera.near = radius / 20;
    this.#camera.far = radius * 200;
    this.#camera.updateProjectionMatrix();
    this.#orbit.target.copy(center);
    this.#orbit.update();
  }

  draw(): void {
    if (this.#isDrawPending) return;
    this.#isDrawPending = true;
    requestAnimationFrame(() => {
      this.#isDrawPending = false;
      this.#renderer.render(this.#scene, this.#camera);
    });
  }

  #resize(): void {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    this.#renderer.setPixelRatio(devicePixelRatio);
    this.#renderer.setSize(width, height, false);
    this.#camera.aspect = width / Math.max(height, 1);
    this.#camera.updateProjectionMatrix();
    this.draw();
  }

  #caster({ offsetX, offsetY }: PointerEvent): THREE.Raycaster {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const caster = new THREE.Raycaster();
    caster.setFromCamera(new THREE.Vector2((2 * offsetX) / width - 1, 1 - (2 * offsetY) / height), this.#camera);
    return caster;
  }

  #grab(event: PointerEvent): void {
    if (event.button !== 0) return;
    const caster = this.#caster(event);
    // The smallest part under the pointer is taken, or one that is buried in another could never be.
    for (const figure of (this.#ghosts.children as Figure[]).toSorted((a, b) => a.ball.radius - b.ball.radius)) {
      const hit = caster.intersectObject(figure.faces).at(0);
      if (!hit) continue;
      this.#drag = { figure, grip: hit.point };
      this.#orbit.enabled = false;
      this.#canvas.setPointerCapture(event.pointerId);
      return;
    }
  }

  /** Slides a part in the plane of the screen, or turns it about its centre. */
  #move(figure: Figure, grip: THREE.Vector3, event: PointerEvent): void {
    const screen = new THREE.Plane().setFromNormalAndCoplanarPoint(this.#camera.getWorldDirection(grip.clone()), grip);
    const target = this.#caster(event).ray.intersectPlane(screen, new THREE.Vector3()) ?? grip;
    if (event.shiftKey) {
      const axis = new THREE.Vector3(event.movementY, event.movementX, 0).applyQuaternion(this.#camera.quaternion);
      const angle = axis.length() * RADIANS_PER_PIXEL;
      const turn = new THREE.Quaternion().setFromAxisAngle(axis.normalize(), angle);
      const centre = figure.localToWorld(figure.ball.center.clone());
      figure.position.sub(centre).applyQuaternion(turn).add(centre);
      figure.quaternion.premultiply(turn).normalize();
    } else {
      figure.position.add(target).sub(grip);
    }
    grip.copy(target);
  }
}
