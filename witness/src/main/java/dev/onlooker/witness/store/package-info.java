/**
 * A witness's identity on disk: its key file, in a locked folder, and its store, in SQLite or
 * PostgreSQL. The only package that uses their drivers.
 */
@NullMarked
package dev.onlooker.witness.store;

import org.jspecify.annotations.NullMarked;
