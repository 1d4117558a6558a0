import type { Report } from "../panda.js";

export type Role = "commitment" | "certificate";

/** A file that the visitor chose, or its address. */
export type Source = File | string;

export interface Request {
  commitment?: Source;
  certificate?: Source;
  fingerprint?: string;
  dataFingerprint?: string;
  by?: string;
}

export interface Valid {
  verdict: "verified" | "partial";
  report: Report;
}

export interface NotValid {
  verdict: "rejected" | "unchecked";
  cause: string;
  message: string;
}

/** How a check ended. The widget's event carries it. */
export type Outcome = Valid | NotValid;

/** Something kept the proof from being checked, which says nothing about the proof. */
export class Obstacle extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}
