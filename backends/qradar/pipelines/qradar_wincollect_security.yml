# The labels are from the message templates of Microsoft-Windows-Security-Auditing, and from public events.
name: Expressions for the messages of the Security log, as WinCollect sends them
priority: 20
requires: [qradar_wincollect]
transformations:
  - type: nest
    rule_conditions: [{type: logsource, product: windows, service: security}]
    items:
      # A value ends at the next label or at the closing explanation. Two spaces come before either, except in event 4776.
      - type: define_field
        regex: 'AgentLogFile=Security\t.*?[\s=](?:$part):\s*?((?:\S.*?)??)(?:\s\s+(?:[A-Z][\w()/-]*(?: [\w()/-]+)* ?:(?:\s|$)|This event |Token Elevation |Certificate information )|\s+(?:Logon Account|Source Workstation|Error Code):|\s*$)'
        parts:
          AccessList: Accesses
          AccessMask: Access Mask|Desired Access
          AdditionalInfo: Parameter 1
          AllowedToDelegateTo: Allowed ?To ?Delegate ?To
          Application: Application Name
          AttributeLDAPDisplayName: LDAP Display Name
          AttributeValue: 'LDAP Display Name:.*?\sValue'
          AuditPolicyChanges: Changes
          AuthenticationPackageName: Authentication Package
          CallerProcessName: Process Name
          CertThumbprint: Certificate Thumbprint
          CommandLine: Process Command Line
          Direction: Direction
          DisplayName: Display Name
          FailureReason: Failure Reason
          HandleId: Handle ID|Object Handle
          ImpersonationLevel: Impersonation Level
          IpAddress: Source Network Address|Source Address|Client Address|Network Address
          IpPort: 'Source Port|Client Port|Network Address:.*?\sPort'
          KeyLength: Key Length
          LmPackageName: 'Package Name \(NTLM only\)'
          LogonProcessName: Logon Process|Logon Process Name
          LogonType: Logon Type
          MandatoryLabel: Mandatory Label
          MemberName: 'Member:.*?\sAccount Name'
          MemberSid: 'Member:\s+Security ID'
          NewProcessId: New Process ID
          NewProcessName: New Process Name
          NewTargetUserName: New Account Name
          NewUacValue: New UAC Value
          NewValue: New Value
          ObjectClass: 'Object:\s+DN:.*?\sClass'
          ObjectDN: 'Object:\s+DN'
          ObjectName: Object Name
          ObjectServer: 'Object Server|Service:\s+Server'
          ObjectType: Object Type
          ObjectValueName: Object Value Name
          OldTargetUserName: Old Account Name
          OldUacValue: Old UAC Value
          OldValue: Old Value
          PackageName: Authentication Package
          ParentProcessName: Creator Process Name
          PasswordLastSet: Password Last Set
          PreAuthType: Pre-Authentication Type
          PrivilegeList: Privileges|Privileges Used for Access Check|User Right
          ProcessId: '(?<!New )Process ID'
          ProcessName: Process Name
          Properties: Properties
          Protocol: Protocol
          RelativeTargetName: Relative Target Name
          SamAccountName: SAM Account Name
          Service: Service Name
          ServiceAccount: Service Account
          ServiceFileName: Service File Name
          ServiceName: Service Name
          ServicePrincipalNames: Service Principal Names
          ServiceStartType: Service Start Type
          ServiceType: Service Type
          ShareLocalPath: Share Path
          ShareName: Share Name
          SidHistory: SID History
          Status: Status|Result Code|Failure Code|Error Code|Status Code
          SubStatus: Sub Status
          SubcategoryGuid: Subcategory GUID
          SubjectDomainName: 'Subject ?:.*?\s(?:Account Domain|Domain Name)'
          SubjectLogonId: 'Subject ?:.*?\sLogon ID'
          SubjectUserName: 'Subject ?:.*?\sAccount Name'
          SubjectUserSid: 'Subject ?:\s+Security ID'
          TargetDomainName: 'Group Domain|Caller Computer Name|Supplied Realm Name|(?:EventID=46(?:34|47)\t|(?:New Logon|(?:New|Target) (?:Account|Computer|Subject)|Computer Account|Account (?:Information|For|That|Whose))[\w ]*:).*?\sAccount Domain'
          TargetLogonId: '(?:EventID=46(?:34|47)\t|(?:New Logon|(?:New|Target) (?:Account|Computer|Subject)|Computer Account|Account (?:Information|For|That|Whose))[\w ]*:).*?\sLogon ID'
          TargetOutboundUserName: Network Account Name
          TargetServerName: Target Server Name
          TargetSid: 'User ID|(?:Group:|EventID=46(?:34|47)\t|(?:New Logon|(?:New|Target) (?:Account|Computer|Subject)|Computer Account|Account (?:Information|For|That|Whose))[\w ]*:).*?\sSecurity ID'
          TargetUserName: 'Group Name|Logon Account|(?:EventID=46(?:34|47)\t|(?:New Logon|(?:New|Target) (?:Account|Computer|Subject)|Computer Account|Account (?:Information|For|That|Whose))[\w ]*:).*?\sAccount Name'
          TargetUserSid: '(?:EventID=46(?:34|47)\t|(?:New Logon|(?:New|Target) (?:Account|Computer|Subject)|Computer Account|Account (?:Information|For|That|Whose))[\w ]*:).*?\sSecurity ID'
          TaskContent: Task Content
          TaskContentNew: Task New Content
          TaskName: Task Name
          TicketEncryptionType: Ticket Encryption Type
          TicketOptions: Ticket Options
          TokenElevationType: Token Elevation Type
          UserPrincipalName: User Principal Name
          Workstation: Source Workstation|Caller Workstation
          WorkstationName: Workstation Name
      - {type: convert_type, target_type: str, field_name_conditions: &id [{type: include_fields, fields: [EventID]}]}
      - type: note
        effect: may_miss
        reason: this is an event of Windows Server 2003, whose message has other labels than the properties read
        field_name_conditions: *id
        detection_item_conditions:
          value: {type: match_string, cond: any, pattern: '(?!517)[56]\d\d$'}
          valueless: &valueless {type: is_null, cond: all}
        detection_item_cond_expr: value and not valueless
      - type: field_name_mapping
        mapping: {DestAddress: destinationaddress, DestPort: destinationport, SourceAddress: sourceaddress}

      # The message has words for codes, and names for the accounts and objects that Windows can look up.
      - type: note
        effect: may_miss
        reason: the message has words in place of a `%%` code, and the query knows only the common ones, in English
        detection_item_conditions: {value: {type: match_string, cond: any, pattern: '.*%%\d'}, valueless: *valueless}
        detection_item_cond_expr: value and not valueless
      - type: note
        effect: may_miss
        reason: the message has the account's name in place of its SID
        field_name_conditions: &sids [{type: include_fields, fields: [MandatoryLabel, MemberSid, SubjectUserSid, TargetSid, TargetUserSid]}]
        detection_item_conditions: [{type: match_string, cond: any, negate: true, pattern: 'S-1-(?:0-0|5-(?:7|18|19|20)|16-(?:4096|8192|12288|16384))$'}]
      - type: map_string
        field_name_conditions: *sids
        mapping:
          S-1-0-0: [S-1-0-0, NULL SID]
          S-1-5-7: [S-1-5-7, ANONYMOUS LOGON, NT AUTHORITY\ANONYMOUS LOGON]
          S-1-5-18: [S-1-5-18, SYSTEM, NT AUTHORITY\SYSTEM]
          S-1-5-19: [S-1-5-19, LOCAL SERVICE, NT AUTHORITY\LOCAL SERVICE]
          S-1-5-20: [S-1-5-20, NETWORK SERVICE, NT AUTHORITY\NETWORK SERVICE]
          S-1-16-4096: [S-1-16-4096, Mandatory Label\Low Mandatory Level]
          S-1-16-8192: [S-1-16-8192, Mandatory Label\Medium Mandatory Level]
          S-1-16-12288: [S-1-16-12288, Mandatory Label\High Mandatory Level]
          S-1-16-16384: [S-1-16-16384, Mandatory Label\System Mandatory Level]
      - type: map_string
        mapping:
          '*%%1537*': ['*%%1537*', '*DELETE*']
          '*%%1538*': ['*%%1538*', '*READ_CONTROL*']
          '*%%4416*': ['*%%4416*', '*ReadData (or ListDirectory)*']
          '*%%4417*': ['*%%4417*', '*WriteData (or AddFile)*']
          '*%%4418*': ['*%%4418*', '*AppendData (or AddSubdirectory or CreatePipeInstance)*']
          '*%%4432*': ['*%%4432*', '*Query key value*']
          '%%1833': ['%%1833', Impersonation]
          '*%%8448*': ['*%%8448*', '*Success removed*']
          '*%%8450*': ['*%%8450*', '*Failure removed*']
