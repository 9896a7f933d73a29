package dev.onlooker.witness.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.StoreException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DataFolderTest {
  @TempDir Path temp;
  private Path folder;

  @BeforeEach
  void create() {
    folder = temp.resolve("odd ?#% name");
    DataFolder.create(folder).close();
  }

  private void assertRefused(String cause) {
    assertThatThrownBy(() -> DataFolder.open(folder))
        .isInstanceOf(StoreException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void keepsItsKeyFromOtherUsers() throws Exception {
    Path keys = folder.resolve("keys.json");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(keys)))
        .isEqualTo("rw-------");

    Files.setPosixFilePermissions(keys, PosixFilePermissions.fromString("rw-r-----"));
    assertRefused("chmod 600");
  }

  @Test
  void neverOverwrites() throws Exception {
    byte[] keys = Files.readAllBytes(folder.resolve("keys.json"));

    assertThatThrownBy(() -> DataFolder.create(folder)).hasMessageContaining("already exists");
    assertThat(folder.resolve("keys.json")).hasBinaryContent(keys);
  }

  @Test
  void refusesKeysWithoutTheirStoreAndMakesNoNewOne() throws Exception {
    Path store = folder.resolve("store.db");
    Files.delete(store);
    assertRefused("missing or empty");
    assertThat(store).doesNotExist();

    Files.createFile(store);
    assertRefused("missing or empty");

    Files.writeString(store, "garbage ".repeat(1000));
    assertRefused("damaged");
    assertThat(store).hasContent("garbage ".repeat(1000));
  }

  @Test
  void refusesTheStoreOfOtherKeys() throws Exception {
    DataFolder.create(temp.resolve("other")).close();
    Files.copy(
        temp.resolve("other/store.db"),
        folder.resolve("store.db"),
        StandardCopyOption.REPLACE_EXISTING);

    assertRefused("not the store of these keys");
  }

  @Test
  void refusesASecondUserUntilTheFirstHasClosed() {
    DataFolder first = DataFolder.open(folder);
    assertRefused("another Onlooker");
    first.close();
    DataFolder.open(folder).close();
  }

  @Test
  void noticesAChangedSeedAndDoesNotPrintIt() throws Exception {
    Path keys = folder.resolve("keys.json");
    Files.writeString(keys, Files.readString(keys).replaceAll("(\"seed\" : \").{8}", "$1AAAAAAAA"));

    assertThatThrownBy(() -> DataFolder.open(folder))
        .hasMessage(keys + " is damaged; put back a copy of it");
  }

  @Test
  void migratesForwardAndRefusesASchemaFromTheFuture() {
    List<String> one = List.of("CREATE TABLE t (a INTEGER)", "INSERT INTO t VALUES (7)");
    List<String> two = List.of("ALTER TABLE t ADD COLUMN b INTEGER DEFAULT 8");
    try (DataFolder data = DataFolder.open(folder)) {
      Database database = data.database();
      database.migrate("things", List.of(one));
      database.migrate("things", List.of(one, two));

      assertThat(database.read(sql -> sql.all("SELECT a + b FROM t", row -> row.getInt(1))).join())
          .containsExactly(15);
      assertThatThrownBy(() -> database.migrate("things", List.of(one)))
          .hasMessageContaining("run the newer release");
    }
  }

  @Test
  void syncsEveryCommitToDisk() {
    try (DataFolder data = DataFolder.open(folder)) {
      assertThat(
              data.database()
                  .write(
                      sql ->
                          sql.all(
                              "SELECT * FROM pragma_journal_mode, pragma_synchronous",
                              row -> row.getString(1) + row.getInt(2)))
                  .join())
          .containsExactly("wal2");
    }
  }
}
