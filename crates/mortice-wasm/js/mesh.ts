/** Triangles with shared vertices, anticlockwise as seen from outside. */
export interface Mesh {
  /** x, y and z of each vertex. */
  readonly positions: Float64Array<ArrayBuffer>;
  /** Three vertices for each triangle. */
  readonly indices: Uint32Array<ArrayBuffer>;
}

/** What a renderer needs. Each triangle has three corners of its own, so there are no indices. */
export interface RenderMesh {
  /** x, y and z of each corner. */
  readonly positions: Float32Array<ArrayBuffer>;
  /** A unit normal for each corner, smooth except across creases. */
  readonly normals: Float32Array<ArrayBuffer>;
  /** Linear red, green and blue of each corner, if the solid has any colour. What has none is white. */
  readonly colours: Float32Array<ArrayBuffer> | undefined;
  /** Both ends of each edge where triangles meet at more than 35°. */
  readonly creases: Float32Array<ArrayBuffer>;
}
