/* The XDMF file that lets ParaView and VisIt open an .athdf file. */
#include "output/athdf.h"

#include <string.h>

static char *escape_xml(const char *text) {
  Buffer escaped = {0};
  for (; *text; text++) {
    buffer_printf(&escaped, strchr("<>&\"'", *text) ? "&#%d;" : "%c", *text);
  }
  return escaped.bytes;
}

static void add_geometry(Buffer *text, const Athdf *athdf, const char *file, int block) {
  const Index size = athdf->size;
  buffer_printf(text,
                "  <Topology TopologyType=\"3DRectMesh\" NumberOfElements=\"%d %d %d\"/>\n  "
                "<Geometry GeometryType=\"VXVYVZ\">\n",
                size.k + 1, size.j + 1, size.i + 1);
  for (int dir = 0; dir < 3; dir++) {
    const int faces = size.n[dir] + 1;
    buffer_printf(text,
                  "    <DataItem ItemType=\"HyperSlab\" Dimensions=\"%d\">\n"
                  "      <DataItem Dimensions=\"3 2\" NumberType=\"Int\" Format=\"XML\">%d 0 1 1 1 "
                  "%d</DataItem>\n"
                  "      <DataItem Dimensions=\"%d %d\" Format=\"HDF\" "
                  "Precision=\"8\">%s:/x%df</DataItem>\n    </DataItem>\n",
                  faces, block, faces, athdf->blocks, faces, file, dir + 1);
  }
  buffer_printf(text, "  </Geometry>\n");
}

static void add_variable(Buffer *text, const Athdf *athdf, const char *file, int block, int n) {
  const Index size = athdf->size;
  const bool field = n >= athdf->fluid;
  buffer_printf(text,
                "  <Attribute Name=\"%s\" Center=\"Cell\">\n"
                "    <DataItem ItemType=\"HyperSlab\" Dimensions=\"%d %d %d\">\n"
                "      <DataItem Dimensions=\"3 5\" NumberType=\"Int\" Format=\"XML\">"
                "%d %d 0 0 0 1 1 1 1 1 1 1 %d %d %d</DataItem>\n"
                "      <DataItem Dimensions=\"%d %d %d %d %d\" Format=\"HDF\" Precision=\"%d\">"
                "%s:/%s</DataItem>\n    </DataItem>\n  </Attribute>\n",
                athdf->names[n], size.k, size.j, size.i, field ? n - athdf->fluid : n, block,
                size.k, size.j, size.i, field ? 3 : athdf->fluid, athdf->blocks, size.k, size.j,
                size.i, athdf->dump->in_double ? 8 : 4, file, athdf->sets[field]);
}

void xdmf_write(const Athdf *athdf) {
  const Dump *dump = athdf->dump;
  const Comm comm = dump->view.comm;
  const bool several = athdf->blocks > 1;
  const char *slash = strrchr(dump->path, '/');
  char *name = escape_xml(slash ? slash + 1 : dump->path);
  char *path = memory_format("%s.xdmf", dump->path);
  SharedFile *file = shared_file_create(comm, path);
  shared_file_printf(
      file,
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
      "<Grid Name=\"Mesh\" GridType=\"%s\">\n  <Time Value=\"%.17g\"/>\n",
      several ? "Collection\" CollectionType=\"Spatial" : "Uniform", dump->view.mesh->time);
  Buffer text = {0};
  const int end = (int)((int64_t)athdf->blocks * (comm.rank + 1) / comm.size);
  for (int block = (int)((int64_t)athdf->blocks * comm.rank / comm.size); block < end; block++) {
    if (several) {
      buffer_printf(&text, "<Grid Name=\"Block%d\" GridType=\"Uniform\">\n", block);
    }
    add_geometry(&text, athdf, name, block);
    for (int n = 0; n < athdf->fluid + 3 * HAS_FIELD; n++) {
      add_variable(&text, athdf, name, block, n);
    }
    buffer_printf(&text, "%s", several ? "</Grid>\n" : "");
  }
  shared_file_append(file, text.bytes, text.size);
  shared_file_printf(file, "</Grid>\n</Domain>\n</Xdmf>\n");
  shared_file_close(file, false);
  free(text.bytes);
  free(path);
  free(name);
}
