# The names come from the Zeek shaper of brimdata/zed, and LDAP's from ldap/main.zeek in zeek/zeek.
# A site's packages may add more.
name: Zeek rules in the names of its logs
priority: 5
recognise:
  - name: Zeek dns
    when:
      - {_path: dns}
      - {'@stream': dns}
      - {sourcetype: ['bro:dns:json', 'zeek:dns:json', 'corelight_dns']}
    for: [{product: zeek, service: dns}, {category: dns}]
  - name: Zeek $service
    services: [conn, dce_rpc, dhcp, dnp3, dpd, files, ftp, http, intel, irc, kerberos,
       known_certs, known_hosts, known_services, ldap, ldap_search, modbus, mysql, notice, ntlm, ntp, pe,
       radius, rdp, rfb, signatures, sip, smb_cmd, smb_files, smb_mapping, smtp, snmp, socks,
       software, ssh, ssl, syslog, tunnel, weird, x509]
    when:
      - {_path: $service}
      - {'@stream': $service}
      - {sourcetype: ['bro:$service:json', 'zeek:$service:json', 'corelight_$service']}
    for: [{product: zeek, service: $service}]
  # A line of JSON need not name its log.
  - name: Zeek conn
    when: {conn_state: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: conn}]
  - name: Zeek dce_rpc
    when:
      - {named_pipe: '*', ts: '*', uid: '*'}
      - {endpoint: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: dce_rpc}]
  - name: Zeek dns
    when:
      - {trans_id: '*', ts: '*', uid: '*'}
      - {qtype_name: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: dns}, {category: dns}]
  - name: Zeek http
    when:
      - {status_code: '*', ts: '*', uid: '*'}
      - {request_body_len: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: http}]
  - name: Zeek kerberos
    when:
      - {request_type: '*', ts: '*', uid: '*'}
      - {till: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: kerberos}]
  - name: Zeek rdp
    when:
      - {cookie: '*', ts: '*', uid: '*'}
      - {security_protocol: '*', ts: '*', uid: '*'}
      - {keyboard_layout: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: rdp}]
  - name: Zeek smb_files
    when:
      - {times.modified: '*', ts: '*', uid: '*'}
      - {times_modified: '*', ts: '*', uid: '*'}
      - {prev_name: '*', ts: '*', uid: '*'}
      - {action: 'SMB::*', ts: '*', uid: '*'}
    for: [{product: zeek, service: smb_files}]
  - name: Zeek smb_mapping
    when: {share_type: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: smb_mapping}]
  - name: Zeek smtp
    when:
      - {mailfrom: '*', ts: '*', uid: '*'}
      - {helo: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: smtp}]
  - name: Zeek ssh
    when: {auth_attempts: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: ssh}]
  - name: Zeek ssl
    when: {established: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: ssl}]
  - name: Zeek x509
    when: {certificate.serial: '*', ts: '*'}
    for: [{product: zeek, service: x509}]
  # Only the rules for all of Zeek see a log that nothing tells.
  - name: Zeek, log not named
    when: {id.orig_h: '*', ts: '*', uid: '*'}
    for: [{product: zeek, service: unknown}]
transformations:
  - type: nest
    rule_conditions: [{type: logsource, product: zeek}]
    items:
      - type: field_name_mapping
        rule_conditions: [{type: logsource, service: signatures}]
        rule_cond_not: true
        mapping:
          dst_ip: id.resp_h
          dst_port: id.resp_p
          id_orig_h: id.orig_h
          id_orig_p: id.orig_p
          id_resp_h: id.resp_h
          id_resp_p: id.resp_p
          src_ip: id.orig_h
          src_port: id.orig_p
      - type: field_name_mapping
        rule_conditions: [{type: logsource, service: http}]
        mapping: {c-ip: id.orig_h, c-uri: uri, c-useragent: user_agent, cs-host: host, cs-method: method, cs-referrer: referrer, sc-status: status_code}
      - {id: zeek_connection, type: known_fields, fields: [ts, uid, id.orig_h, id.orig_p, id.resp_h, id.resp_p], field_name_conditions: [{type: exclude_fields, fields: [id]}]}
      - type: known_fields
        rule_conditions: [{type: logsource, service: conn}]
        detection_item_conditions: &shared [{type: processing_item_applied, processing_item_id: zeek_connection}]
        detection_item_cond_not: true
        complete_for: Zeek's conn.log
        fields:
          [proto, service, duration, orig_bytes, resp_bytes, conn_state, local_orig, local_resp, missed_bytes, history,
           orig_pkts, orig_ip_bytes, resp_pkts, resp_ip_bytes, 'tunnel_parents{}', ip_proto, vlan, inner_vlan,
           orig_l2_addr, resp_l2_addr, community_id]
      - type: known_fields
        rule_conditions: [{type: logsource, service: dce_rpc}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's dce_rpc.log
        fields: [rtt, named_pipe, endpoint, operation]
      - type: known_fields
        rule_conditions: [{type: logsource, service: dhcp}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's dhcp.log
        fields:
          ['uids{}', client_addr, server_addr, mac, host_name, client_fqdn, domain, requested_addr, assigned_addr,
           lease_time, client_message, server_message, 'msg_types{}', duration]
      - type: known_fields
        rule_conditions: [{type: logsource, service: dnp3}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's dnp3.log
        fields: [fc_request, fc_reply, iin]
      - type: known_fields
        rule_conditions: [{type: logsource, service: dns}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's dns.log
        fields:
          [proto, trans_id, rtt, query, qclass, qclass_name, qtype, qtype_name, rcode, rcode_name, AA, TC, RD, RA, Z,
           'answers{}', 'TTLs{}', rejected]
      - type: known_fields
        rule_conditions: [{type: logsource, service: dpd}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's dpd.log
        fields: [proto, analyzer, failure_reason]
      - type: known_fields
        rule_conditions: [{type: logsource, service: files}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's files.log
        fields:
          [fuid, 'tx_hosts{}', 'rx_hosts{}', 'conn_uids{}', source, depth, 'analyzers{}', mime_type, filename, duration,
           local_orig, is_orig, seen_bytes, total_bytes, missing_bytes, overflow_bytes, timedout, parent_fuid, md5,
           sha1, sha256, extracted, extracted_cutoff, extracted_size, entropy]
      - type: known_fields
        rule_conditions: [{type: logsource, service: ftp}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's ftp.log
        fields:
          [user, password, command, arg, mime_type, file_size, reply_code, reply_msg, data_channel.passive,
           data_channel.orig_h, data_channel.resp_h, data_channel.resp_p, fuid]
      - type: known_fields
        rule_conditions: [{type: logsource, service: http}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's http.log
        fields:
          [trans_depth, method, host, uri, referrer, version, user_agent, origin, request_body_len, response_body_len,
           status_code, status_msg, info_code, info_msg, 'tags{}', username, password, 'proxied{}', 'orig_fuids{}',
           'orig_filenames{}', 'orig_mime_types{}', 'resp_fuids{}', 'resp_filenames{}', 'resp_mime_types{}',
           'client_header_names{}', 'server_header_names{}']
      - type: known_fields
        rule_conditions: [{type: logsource, service: intel}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's intel.log
        fields:
          [seen.indicator, seen.indicator_type, seen.where, seen.node, 'matched{}', 'sources{}', fuid, file_mime_type,
           file_desc]
      - type: known_fields
        rule_conditions: [{type: logsource, service: irc}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's irc.log
        fields: [nick, user, command, value, addl, dcc_file_name, dcc_file_size, dcc_mime_type, fuid]
      - type: known_fields
        rule_conditions: [{type: logsource, service: kerberos}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's kerberos.log
        fields:
          [request_type, client, service, success, error_msg, from, till, cipher, forwardable, renewable,
           client_cert_subject, client_cert_fuid, server_cert_subject, server_cert_fuid]
      - type: known_fields
        rule_conditions: [{type: logsource, service: ldap}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's ldap.log
        fields: [message_id, version, opcode, result, diagnostic_message, object, argument]
      - type: known_fields
        rule_conditions: [{type: logsource, service: ldap_search}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's ldap_search.log
        fields:
          [message_id, scope, deref_aliases, base_object, result_count, result, diagnostic_message, filter,
           'attributes{}']
      - type: known_fields
        rule_conditions: [{type: logsource, service: modbus}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's modbus.log
        fields: [tid, unit, func, pdu_type, exception]
      - type: known_fields
        rule_conditions: [{type: logsource, service: mysql}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's mysql.log
        fields: [cmd, arg, success, rows, response]
      - type: known_fields
        rule_conditions: [{type: logsource, service: notice}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's notice.log
        fields:
          [fuid, file_mime_type, file_desc, proto, note, msg, sub, src, dst, p, n, peer_descr, 'actions{}',
           'email_dest{}', suppress_for, dropped]
      - type: known_fields
        rule_conditions: [{type: logsource, service: ntlm}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's ntlm.log
        fields:
          [username, hostname, domainname, server_nb_computer_name, server_dns_computer_name, server_tree_name, success]
      - type: known_fields
        rule_conditions: [{type: logsource, service: ntp}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's ntp.log
        fields:
          [version, mode, stratum, poll, precision, root_delay, root_disp, ref_id, ref_time, org_time, rec_time,
           xmt_time, num_exts]
      - type: known_fields
        rule_conditions: [{type: logsource, service: pe}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's pe.log
        fields:
          [id, machine, compile_ts, os, subsystem, is_exe, is_64bit, uses_aslr, uses_dep, uses_code_integrity, uses_seh,
           has_import_table, has_export_table, has_cert_table, has_debug_data, 'section_names{}']
      - type: known_fields
        rule_conditions: [{type: logsource, service: radius}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's radius.log
        fields: [username, mac, framed_addr, tunnel_client, connect_info, reply_msg, result, ttl]
      - type: known_fields
        rule_conditions: [{type: logsource, service: rdp}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's rdp.log
        fields:
          [cookie, result, security_protocol, 'client_channels{}', keyboard_layout, client_build, client_name,
           client_dig_product_id, desktop_width, desktop_height, requested_color_depth, cert_type, cert_count,
           cert_permanent, encryption_level, encryption_method]
      - type: known_fields
        rule_conditions: [{type: logsource, service: rfb}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's rfb.log
        fields:
          [client_major_version, client_minor_version, server_major_version, server_minor_version,
           authentication_method, auth, share_flag, desktop_name, width, height]
      - type: known_fields
        rule_conditions: [{type: logsource, service: sip}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's sip.log
        fields:
          [trans_depth, method, uri, date, request_from, request_to, response_from, response_to, reply_to, call_id, seq,
           subject, 'request_path{}', 'response_path{}', user_agent, status_code, status_msg, warning, request_body_len,
           response_body_len, content_type]
      - type: known_fields
        rule_conditions: [{type: logsource, service: smb_cmd}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's smb_cmd.log
        fields: [command, sub_command, argument, status, rtt, version, username, tree, tree_service, referenced_file.*]
      - type: known_fields
        rule_conditions: [{type: logsource, service: smb_files}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's smb_files.log
        fields:
          [fuid, action, path, name, size, prev_name, times.modified, times.accessed, times.created, times.changed]
      - type: known_fields
        rule_conditions: [{type: logsource, service: smb_mapping}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's smb_mapping.log
        fields: [path, service, native_file_system, share_type]
      - type: known_fields
        rule_conditions: [{type: logsource, service: smtp}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's smtp.log
        fields:
          [trans_depth, helo, mailfrom, 'rcptto{}', date, from, 'to{}', 'cc{}', reply_to, msg_id, in_reply_to, subject,
           x_originating_ip, first_received, second_received, last_reply, 'path{}', user_agent, tls, 'fuids{}',
           is_webmail]
      - type: known_fields
        rule_conditions: [{type: logsource, service: snmp}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's snmp.log
        fields:
          [duration, version, community, get_requests, get_bulk_requests, get_responses, set_requests, display_string,
           up_since]
      - type: known_fields
        rule_conditions: [{type: logsource, service: socks}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's socks.log
        fields:
          [version, user, password, status, request.host, request.name, request_p, bound.host, bound.name, bound_p]
      - type: known_fields
        rule_conditions: [{type: logsource, service: software}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's software.log
        fields:
          [host, host_p, software_type, name, version.major, version.minor, version.minor2, version.minor3,
           version.addl, unparsed_version]
      - type: known_fields
        rule_conditions: [{type: logsource, service: ssh}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's ssh.log
        fields:
          [version, auth_success, auth_attempts, direction, client, server, cipher_alg, mac_alg, compression_alg,
           kex_alg, host_key_alg, host_key]
      - type: known_fields
        rule_conditions: [{type: logsource, service: ssl}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's ssl.log
        fields:
          [version, cipher, curve, server_name, resumed, last_alert, next_protocol, established, ssl_history,
           'cert_chain_fps{}', 'client_cert_chain_fps{}', 'cert_chain_fuids{}', 'client_cert_chain_fuids{}', subject,
           issuer, client_subject, client_issuer, sni_matches_cert, validation_status, ja3, ja3s]
      - type: known_fields
        rule_conditions: [{type: logsource, service: syslog}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's syslog.log
        fields: [proto, facility, severity, message]
      - type: known_fields
        rule_conditions: [{type: logsource, service: tunnel}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's tunnel.log
        fields: [tunnel_type, action]
      - type: known_fields
        rule_conditions: [{type: logsource, service: weird}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's weird.log
        fields: [name, addl, notice, peer, source]
      - type: known_fields
        rule_conditions: [{type: logsource, service: x509}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's x509.log
        fields:
          [id, fingerprint, certificate.version, certificate.serial, certificate.subject, certificate.issuer,
           certificate.not_valid_before, certificate.not_valid_after, certificate.key_alg, certificate.sig_alg,
           certificate.key_type, certificate.key_length, certificate.exponent, certificate.curve, 'san.dns{}',
           'san.uri{}', 'san.email{}', 'san.ip{}', basic_constraints.ca, basic_constraints.path_len, host_cert,
           client_cert]
      - type: known_fields
        rule_conditions: [{type: logsource, service: known_certs}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's known_certs.log
        fields: [host, port_num, subject, issuer_subject, serial]
      - type: known_fields
        rule_conditions: [{type: logsource, service: known_hosts}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's known_hosts.log
        fields: [host]
      - type: known_fields
        rule_conditions: [{type: logsource, service: known_services}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's known_services.log
        fields: [host, port_num, port_proto, 'service{}']
      - type: known_fields
        rule_conditions: [{type: logsource, service: signatures}]
        detection_item_conditions: *shared
        detection_item_cond_not: true
        complete_for: Zeek's signatures.log
        fields: [src_addr, src_port, dst_addr, dst_port, note, sig_id, event_msg, sub_msg, sig_count, host_count]
