package dev.onlooker.monitor.trail.input;

import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.ZipException;
import org.apache.commons.compress.archivers.ArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.apache.commons.io.input.ProxyInputStream;

/** The files in a stranger's archive. None is written to disk, and none is run. */
@Internal
public final class Members {
  private static final int MAX_FILES = 100_000;

  /** Takes one file. */
  public interface Reader {
    void read(String name, InputStream content) throws IOException;
  }

  private final Set<String> names = new HashSet<>();
  private final AtomicLong left;
  private final long limit;

  private Members(long limit) {
    this.left = new AtomicLong(limit);
    this.limit = limit;
  }

  public static void ofTar(InputStream in, long limit, Reader reader) throws IOException {
    // The library reports damage as an IOException, so a real one goes past it unchecked.
    var source =
        new ProxyInputStream(in) {
          @Override
          protected void handleIOException(IOException e) throws IOException {
            if (e instanceof ZipException || e instanceof EOFException) {
              throw e;
            }
            throw new UncheckedIOException(e);
          }
        };
    try {
      readTar(new TarArchiveInputStream(source), new Members(limit), reader);
    } catch (IOException e) {
      throw new Broken(
          "the archive is damaged or cut short", Text.quote(String.valueOf(e.getMessage())));
    }
  }

  private static void readTar(TarArchiveInputStream tar, Members members, Reader reader)
      throws IOException {
    for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
      if (members.admit(entry, entry.isSymbolicLink() || entry.isLink() || entry.isSparse())) {
        members.hand(entry, CloseShieldInputStream.wrap(tar), reader);
      }
    }
  }

  public static void ofZip(SeekableByteChannel channel, long limit, Reader reader)
      throws IOException {
    var members = new Members(limit);
    ZipFile zip = ZipFile.builder().setSeekableByteChannel(channel).get();
    List<ZipArchiveEntry> files =
        Collections.list(zip.getEntriesInPhysicalOrder()).stream()
            .filter(entry -> members.admit(entry, entry.isUnixSymlink()))
            .toList();
    for (ZipArchiveEntry entry : files) {
      try (InputStream content = zip.getInputStream(entry)) {
        members.hand(entry, content, reader);
      }
    }
  }

  private boolean admit(ArchiveEntry entry, boolean isLink) {
    String name = nameOf(entry);
    if (isLink
        || name.matches("(?s)([/\\\\]|[A-Za-z]:).*")
        || List.of(name.split("[/\\\\]", -1)).contains("..")) {
      throw new Broken("a path in the archive is a link, or escapes its folder", Text.quote(name));
    }
    if (!names.add(name)) {
      throw new Broken("the archive has two files of one name", Text.quote(name));
    }
    if (names.size() > MAX_FILES) {
      throw new Broken("the archive is over the limit of " + MAX_FILES + " files");
    }
    return !entry.isDirectory();
  }

  private static String nameOf(ArchiveEntry entry) {
    return entry.getName().replaceFirst("^\\./", "");
  }

  private void hand(ArchiveEntry entry, InputStream content, Reader reader) throws IOException {
    reader.read(nameOf(entry), Streams.limited(content, left, limit));
  }

  /** The whole of a small file. */
  public static byte[] bytes(InputStream content) throws IOException {
    byte[] bytes = content.readNBytes(BoundedRecordStream.MAX_RECORD + 1);
    if (bytes.length > BoundedRecordStream.MAX_RECORD) {
      throw BoundedRecordStream.tooLarge();
    }
    return bytes;
  }
}
