package dev.onlooker.monitor.archive;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** A stranger's zip file. Nothing is unpacked to disk, and what is read is bounded. */
final class PackageZip implements AutoCloseable {
  static final long DEFAULT_LIMIT = 4L << 30;
  private static final int MAX_RECORD = 16 << 20;

  interface LineReader {
    void read(ObjectNode line) throws IOException, MalformedException, BadSignatureException;
  }

  private final ZipFile zip;
  private final long limit;
  private long hashed;

  PackageZip(Path file, long limit) throws IOException, MalformedException {
    this.limit = limit;
    try {
      this.zip = new ZipFile(file.toFile());
    } catch (ZipException e) {
      throw new MalformedException("it is not a zip file, or it is cut short");
    }
  }

  /** Two files of one name could show the verifier one thing and an auditor another. */
  Set<String> names() throws MalformedException {
    var names = new LinkedHashSet<String>();
    for (ZipEntry entry : Collections.list(zip.entries())) {
      if (!entry.isDirectory() && !names.add(entry.getName())) {
        throw new MalformedException("it has two files named " + Text.quote(entry.getName()));
      }
    }
    return names;
  }

  boolean has(String name) {
    return zip.getEntry(name) != null;
  }

  private InputStream open(String name) throws IOException, MalformedException {
    ZipEntry entry = zip.getEntry(name);
    if (entry == null) {
      throw new MalformedException("it has no " + Text.quote(name));
    }
    return zip.getInputStream(entry);
  }

  byte[] bytes(String name) throws IOException, MalformedException {
    try (InputStream in = open(name)) {
      byte[] bytes = in.readNBytes(MAX_RECORD + 1);
      if (bytes.length > MAX_RECORD) {
        throw tooLong(name);
      }
      return bytes;
    }
  }

  /** Counts towards the limit, so a file is hashed before it is read in any other way. */
  String sha256(String name) throws IOException, MalformedException {
    MessageDigest digest = Hash.newDigest();
    try (InputStream in = open(name)) {
      byte[] buffer = new byte[1 << 16];
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        digest.update(buffer, 0, count);
        hashed += count;
        if (hashed > limit) {
          throw new MalformedException(
              "unpacked, it is over the limit of " + (limit >> 20) + " MiB");
        }
      }
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  /** An error names its file and line. */
  void forEachLine(String name, LineReader reader) throws IOException, MalformedException {
    try (var in = new BufferedInputStream(open(name))) {
      var line = new ByteArrayOutputStream();
      long number = 1;
      for (int next = in.read(); next >= 0 || line.size() > 0; next = in.read()) {
        if (next >= 0 && next != '\n') {
          line.write(next);
          if (line.size() > MAX_RECORD) {
            throw tooLong(name + ":" + number);
          }
          continue;
        }
        try {
          reader.read(Json.parse(Text.utf8(line.toByteArray(), "it")));
        } catch (MalformedException | BadSignatureException e) {
          throw new MalformedException(name + ":" + number + ": " + e.getMessage());
        }
        line.reset();
        number++;
      }
    }
  }

  private static MalformedException tooLong(String what) {
    return new MalformedException(what + " is over the limit of 16 MiB");
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }
}
