/**
 * A witness's identity on disk: its key file and its SQLite store, in one locked folder. The only
 * package that uses the SQLite driver.
 */
@NullMarked
package dev.onlooker.witness.store;

import org.jspecify.annotations.NullMarked;
