/* Problem files of Athena 4.2 include a header of this name. It has nothing to declare. */
