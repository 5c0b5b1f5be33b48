# SPDX-License-Identifier: GPL-3.0-or-later
# The C headers have plain comments. This marks them for Doxygen, and keeps the lines in place.
1s|.*|/// \\file|
/^ *(#|\} \/\/ namespace)/b
s#^( *)//( |$)#\1///\2#
s|([;,] +)// |\1///< |
# A struct and its typedef have one name, which may be listed only once.
s#^typedef ((struct|enum) \w+ \{)#\1#
s#^\} \w+;#};#
