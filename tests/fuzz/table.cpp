#include "formats/table.hpp"

#include "formats/csv.hpp"
#include "formats/text.hpp"
#include "target.hpp"

void read_input(std::string_view bytes) {
  // The length picks the options, so that a seed is a plain table.
  inward::TableOptions options;
  if (bytes.size() % 5 == 0) options.header = bytes.size() % 2 == 0;
  if (bytes.size() % 7 == 0) options.decimal = ".,"[bytes.size() % 2];
  if (bytes.size() % 11 == 0) options.delimiter = ",; \t"[bytes.size() % 4];
  const inward::Table table = inward::parse_table(inward::decode_text(bytes, "input"), "input", options);
  require(table.lines.size() == table.rows);
  for (const inward::Column& column : table.columns)
    require((column.numeric ? column.values.size() : column.text.size()) == table.rows);
  inward::encode_csv(table);
  require_sound(inward::table_to_array(table, "input"));
}
